package dev.berth.futures;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.dump.UpstreamState;
import dev.berth.dump.UpstreamState.Condition;
import dev.berth.futures.JettyInstance.Arrival;
import dev.berth.message.HttpException;
import dev.berth.message.HttpVersion;
import dev.berth.message.Response;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Balancing, ejection, the circuit breaker, the shared pause and hedging, under load from 24 callers on Jetty. */
@Timeout(120)
class ResilienceInteropTest {
    private static final int CALLERS = 24;
    private static final int CALLS = 600;

    /** How the client finds the instances, and what it speaks to them. */
    enum Setup {
        DNS_HTTP_1,
        DNS_HTTP_2,
        SUPPLIED_HTTP_1,
        SUPPLIED_HTTP_2
    }

    private final JettyInstance first = new JettyInstance("127.0.0.1", 0);
    private final int port = first.address.getPort();
    private final List<JettyInstance> instances =
            List.of(first, new JettyInstance("127.0.0.2", port), new JettyInstance("127.0.0.3", port));
    private final List<InetSocketAddress> sockets =
            new CopyOnWriteArrayList<>(instances.stream().map(it -> it.address).toList());
    private final String url = "http://orders:" + port + "/";
    private FutureClient api;

    @AfterEach
    void leavesNothingBehind() {
        try {
            Waits.awaitIdle(api);
            Waits.until(() -> api.dump().getUpstreams().stream().allMatch(it -> it.getPending() == 0));
            api.shutdown(Duration.ofSeconds(20)).join();
        } finally {
            instances.forEach(JettyInstance::close);
        }
    }

    @ParameterizedTest
    @EnumSource
    void equalInstancesShareTheCallsAndASlowOneGetsFew(Setup setup) {
        api = balanced(setup).build();
        assertThat(api.get(url).join().getVersion())
                .isEqualTo(isHttp2(setup) ? HttpVersion.HTTP_2 : HttpVersion.HTTP_1_1);
        eventually(this::assertEvenShares);

        first.delayMillis = () -> 202;
        eventually(() -> assertThat(shares().get(0)).isLessThan(0.05));

        first.delayMillis = () -> 2;
        eventually(this::assertEvenShares);
    }

    @ParameterizedTest
    @EnumSource(names = {"DNS_HTTP_2", "SUPPLIED_HTTP_1"})
    void anAddedInstanceGetsCallsAndARemovedOneDrains(Setup setup) {
        sockets.remove(2);
        api = balanced(setup).dnsCacheTime(Duration.ofMillis(500)).build();
        assertThat(shares().get(2)).isZero();

        sockets.set(0, instances.get(2).address);
        eventually(() -> {
            var shares = shares();
            assertThat(shares.get(0)).isZero();
            assertThat(shares.get(2)).isPositive();
        });
    }

    @ParameterizedTest
    @EnumSource
    void killingOneFailsNoGetAndRepeatsNoPost(Setup setup) {
        api = balanced(setup).circuitBreaker(it -> {}).build();
        shares();
        forgetArrivals();
        // Its calls pile up, so that many are in flight when it dies.
        first.delayMillis = () -> 60_000;
        var posts = new AtomicInteger();
        var killing = CompletableFuture.runAsync(() -> {
            Waits.until(() -> first.arrivals.size() >= CALLERS / 3 || posts.get() >= CALLS / 8);
            first.kill();
        });
        var failedPosts = new AtomicInteger();
        do {
            load(CALLS, at -> at % 4 > 0 ? api.get(url) : api.post(url + posts.incrementAndGet())
                    .exceptionally(failure -> {
                        failedPosts.incrementAndGet();
                        return null;
                    }));
        } while (!killing.isDone());
        killing.join();

        assertThat(arrivals().map(Arrival::path).filter(path -> !path.equals("/"))).doesNotHaveDuplicates();
        assertThat(failedPosts.get()).isLessThanOrEqualTo(CALLERS);
        eventually(() -> {
            shares();
            assertThat(conditions().get(0)).isEqualTo(Condition.EJECTED);
        });

        first.delayMillis = () -> 2;
        first.revive();
        eventually(() -> assertThat(shares().get(0)).isGreaterThan(0.25));
    }

    @ParameterizedTest
    @EnumSource(names = {"DNS_HTTP_1", "SUPPLIED_HTTP_2"})
    void aFastFailingInstanceAttractsNoLoadAndARetryGoesElsewhere(Setup setup) {
        api = balanced(setup).maxRetries(1).retryDelay(Duration.ofMillis(1)).circuitBreaker(it -> {}).build();
        first.status = 503;
        first.delayMillis = () -> 0;
        eventually(() -> {
            assertThat(shares().get(0)).isLessThan(0.05);
            assertThat(conditions().get(0)).isEqualTo(Condition.EJECTED);
        });
    }

    @Test
    void neverIsEveryInstanceEjected() {
        api = balanced(Setup.SUPPLIED_HTTP_1).build();
        instances.forEach(it -> it.status = 500);
        assertThat(load(CALLS, at -> api.get(url))).allMatch(it -> it.getStatus() == 500);
        assertThat(conditions()).filteredOn(Condition.EJECTED::equals).hasSize(2);
    }

    @Test
    void anOpenCircuitLetsOnlyProbesThroughAndClosesByItself() {
        var openTime = Duration.ofMillis(300);
        api = plain().circuitBreaker(it -> it.openTime(openTime)).build();
        first.status = 404;
        assertThat(load(100, at -> api.get(url))).allMatch(it -> it.getStatus() == 404);

        first.status = 500;
        long start = System.nanoTime();
        load(100, at -> api.get(url).exceptionally(failure -> null));
        forgetArrivals();
        var failures = load(CALLS, at -> api.get(url).handle((response, failure) -> failure));
        long probes = (System.nanoTime() - start) / openTime.toNanos();
        assertThat((long) first.arrivals.size()).isLessThanOrEqualTo(probes);
        assertThat(failures)
                .filteredOn(it -> it instanceof HttpException http && http.getKind() == HttpException.Kind.CIRCUIT_OPEN)
                .hasSize(CALLS - first.arrivals.size());

        first.status = 200;
        Waits.until(() -> Waits.failureOf(api.get(url)) == null);
        assertThat(shares().get(0)).isEqualTo(1);
    }

    @Test
    void one429HoldsBackEveryCallToEveryInstance() {
        api = balanced(Setup.SUPPLIED_HTTP_1).rateLimit(it -> {}).build();
        instances.forEach(it -> it.status = 429);
        assertThat(api.get(url).join().getStatus()).isEqualTo(429);
        long pauseEnd = arrivals().findAny().orElseThrow().nanos() + TimeUnit.SECONDS.toNanos(1);

        instances.forEach(it -> it.status = 200);
        shares();
        assertThat(arrivals()).hasSize(CALLS).allMatch(it -> it.nanos() - pauseEnd >= 0);
    }

    @Test
    void hedgesCostFewRequestsAndTheirLosersAreCancelled() {
        api = balanced(Setup.SUPPLIED_HTTP_2).hedging(it -> it.after(Duration.ofMillis(50))).build();
        var requests = new AtomicInteger();
        instances.forEach(it -> it.delayMillis = () -> requests.incrementAndGet() % 50 == 0 ? 1002 : 2);
        eventually(() -> {
            instances.forEach(it -> it.cancelled.set(0));
            shares();
            assertThat(arrivals().count()).isStrictlyBetween((long) CALLS, CALLS * 11L / 10);
            // The cancellations of the last few may still be on their way.
            assertThat(instances.stream().mapToInt(it -> it.cancelled.get()).sum()).isGreaterThan(CALLS / 50 / 2);
        });
    }

    private ClientBuilder plain() {
        return FutureClient.builder().proxy(target -> null).dns(host -> List.of(first.address.getAddress()));
    }

    private ClientBuilder balanced(Setup setup) {
        var builder = plain().http2PriorKnowledge(isHttp2(setup));
        return setup.name().startsWith("DNS")
                ? builder.dns(host -> sockets.stream().map(InetSocketAddress::getAddress).toList()).balancing(it -> {})
                : builder.balancing(it -> it.instances("orders", () -> sockets));
    }

    private static boolean isHttp2(Setup setup) {
        return setup.name().endsWith("2");
    }

    private void assertEvenShares() {
        assertThat(shares()).allSatisfy(share -> assertThat(share).isBetween(0.25, 0.42));
    }

    /** Each instance's requests for each GET of a new load. A failed GET is no assertion, so it is never forgiven. */
    private List<Double> shares() {
        forgetArrivals();
        load(CALLS, at -> api.get(url).thenApply(ResilienceInteropTest::require200));
        return instances.stream().map(it -> (double) it.arrivals.size() / CALLS).toList();
    }

    private static Response require200(Response response) {
        if (response.getStatus() != 200) {
            throw new IllegalStateException("A call ended with " + response.getStatus());
        }
        return response;
    }

    private Stream<Arrival> arrivals() {
        return instances.stream().flatMap(it -> it.arrivals.stream());
    }

    private void forgetArrivals() {
        instances.forEach(it -> it.arrivals.clear());
    }

    private List<Condition> conditions() {
        return api.dump().getUpstreams().stream().map(UpstreamState::getCondition).toList();
    }

    private static <T> List<T> load(int calls, IntFunction<CompletableFuture<T>> call) {
        var callers = new Semaphore(CALLERS);
        var futures = new ArrayList<CompletableFuture<T>>();
        for (int at = 0; at < calls; at++) {
            callers.acquireUninterruptibly();
            futures.add(call.apply(at).whenComplete((result, failure) -> callers.release()));
        }
        return futures.stream().map(CompletableFuture::join).toList();
    }

    /** A busy machine makes instances unequal for a while, so a figure has to hold for one load of several. */
    private static void eventually(Runnable assertion) {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(20);
        while (true) {
            try {
                assertion.run();
                return;
            } catch (AssertionError failure) {
                if (System.nanoTime() - deadline > 0) {
                    throw failure;
                }
            }
        }
    }
}
