package dev.berth.okhttp;

import dev.berth.event.CallEvent;
import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureResponse;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.AttributeKey;
import dev.berth.message.Phase;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import okhttp3.Request;

/** The client as the calls of one factory use it. */
final class Calls {
    /** OkHttp lets a caller leave a response unread, so none may hold up the calls behind it for long. */
    static final Duration UNREAD_SLOT_TIME = Duration.ofMillis(20);
    private static final Duration LONGEST_TIMEOUT = Duration.ofNanos(Long.MAX_VALUE);
    private static final AttributeKey<Follower> FOLLOWER = new AttributeKey<>(Follower.class, "okhttp3.Call");

    private final FutureClient client;
    private final FutureClient followed;
    private final long timeoutNanos;
    private final PathTemplates templates = new PathTemplates();

    Calls(FutureClient given) {
        Duration timeout = given.effectiveSettings().getTimeout();
        timeoutNanos = timeout == null || timeout.compareTo(LONGEST_TIMEOUT) > 0 ? 0 : timeout.toNanos();
        Duration own = given.effectiveSettings().getUnreadSlotTime();
        Duration unread = own == null ? UNREAD_SLOT_TIME : own;
        // Each call keeps the time itself, since its caller may change or cancel the limit.
        client = given.derive(it -> it.timeout(ChronoUnit.FOREVER.getDuration()).unreadSlotTime(unread));
        followed = client.derive(it -> it.addListener(Calls::tellFollower));
    }

    /** The client's {@code timeout}, or 0 for none. */
    long timeoutNanos() {
        return timeoutNanos;
    }

    Executor executor() {
        return client.executor();
    }

    /** {@code mayBlock}: this thread may wait for the body. {@code followsPhases}: the call is told of each phase. */
    CompletableFuture<FutureResponse> open(BerthCall call, boolean mayBlock, boolean followsPhases) throws IOException {
        Request request = call.request();
        WeakReference<BerthCall> weakCall = new WeakReference<>(call);
        RequestBuilder builder = templates.applyTo(Requests.toBerth(request, mayBlock, weakCall), request);
        if (followsPhases) {
            return followed.openStream(builder.attribute(FOLLOWER, new Follower(weakCall)).build());
        }
        return client.openStream(builder.build());
    }

    private static void tellFollower(CallEvent event) {
        Follower follower = event.getRequest().attribute(FOLLOWER);
        BerthCall call = follower == null ? null : follower.call.get();
        Phase phase = event.getPhase();
        if (call != null && phase != null && event.getType() == CallEvent.Type.PHASE_STARTED) {
            call.timeout().follow(phase);
        }
    }

    private static final class Follower {
        /** The engine holds a request, and must not thereby keep a leaked response from being collected. */
        private final WeakReference<BerthCall> call;

        Follower(WeakReference<BerthCall> call) {
            this.call = call;
        }
    }
}
