package dev.berth.spring;

import dev.berth.ClientSettings;
import dev.berth.message.Url;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import kotlin.Unit;
import org.jspecify.annotations.Nullable;

/** A group of properties for something that is off until its {@code enabled} is true. */
interface Resilience {
    @Nullable Boolean enabled();

    void turnOn(ClientSettings settings);

    /** A group exists only if one of its keys is set, which must not be ignored by oversight. */
    static void apply(ClientSettings settings, Resilience group) {
        Boolean enabled = group.enabled();
        if (enabled == null) {
            throw new IllegalArgumentException("it has settings, so its enabled must be set to true or false");
        }
        if (enabled) {
            group.turnOn(settings);
        }
    }

    private static <T> void ifSet(@Nullable T value, Consumer<T> setter) {
        if (value != null) {
            setter.accept(value);
        }
    }

    /**
     * The keys below {@code berth.balancing}.
     *
     * @param enabled Whether calls are spread over a host's instances. Default: false.
     * @param instances Instances by host, each as "host:port". Default: the host's DNS addresses.
     * @param ejectAfter How many failures or 5xx in a row eject an instance. Default: 5.
     * @param ejectionTime How long until an ejected instance gets a probe. Default: 1s.
     */
    record Balancing(
            @Nullable Boolean enabled,
            @Nullable Map<String, List<String>> instances,
            @Nullable Integer ejectAfter,
            @Nullable Duration ejectionTime) implements Resilience {

        @Override
        public void turnOn(ClientSettings settings) {
            settings.balancing(to -> {
                ifSet(instances, byHost -> byHost.forEach((host, addresses) ->
                        to.instances(host, addresses.stream().map(Balancing::addressOf).toList())));
                ifSet(ejectAfter, to::ejectAfter);
                ifSet(ejectionTime, to::ejectionTime);
                return Unit.INSTANCE;
            });
        }

        /** Unresolved, so that a name is looked up for each connection and not once at the start. */
        private static InetSocketAddress addressOf(String text) {
            if (!text.matches("[^/?#@]+:\\d+")) {
                throw new IllegalArgumentException("each of its instances must be a host and a port, as in a.test:80");
            }
            Url url = new Url("http://" + text);
            return InetSocketAddress.createUnresolved(url.getHost(), url.getPort());
        }
    }

    /**
     * The keys below {@code berth.circuit-breaker}.
     *
     * @param enabled Whether calls to an origin fail at once while too many have failed. Default: false.
     * @param window How many of the latest requests count. Default: 20.
     * @param failureRatio Share of a whole window whose failure opens the circuit. Default: 0.5.
     * @param openTime How long until one call may try as a probe. Default: 5s.
     */
    record CircuitBreaker(
            @Nullable Boolean enabled,
            @Nullable Integer window,
            @Nullable Double failureRatio,
            @Nullable Duration openTime) implements Resilience {

        @Override
        public void turnOn(ClientSettings settings) {
            settings.circuitBreaker(to -> {
                ifSet(window, to::window);
                ifSet(failureRatio, to::failureRatio);
                ifSet(openTime, to::openTime);
                return Unit.INSTANCE;
            });
        }
    }

    /**
     * The keys below {@code berth.rate-limit}.
     *
     * @param enabled Whether calls to an origin wait after a 429, and for the rate if one is set. Default: false.
     * @param perSecond Most requests a second to each origin. Default: no limit.
     * @param burst How many requests may go at once after a quiet time. Default: 1.
     * @param maxPause Longest pause that a Retry-After can cause. Default: 5m.
     */
    record RateLimit(
            @Nullable Boolean enabled,
            @Nullable Double perSecond,
            @Nullable Integer burst,
            @Nullable Duration maxPause) implements Resilience {

        @Override
        public void turnOn(ClientSettings settings) {
            settings.rateLimit(to -> {
                ifSet(perSecond, to::perSecond);
                ifSet(burst, to::burst);
                ifSet(maxPause, to::maxPause);
                return Unit.INSTANCE;
            });
        }
    }

    /**
     * The keys below {@code berth.hedging}.
     *
     * @param enabled Whether a late call that is safe to repeat gets a second request. Default: false.
     * @param after What counts as late. Default: the time in which the origin answers 95% of its requests.
     */
    record Hedging(@Nullable Boolean enabled, @Nullable Duration after) implements Resilience {
        @Override
        public void turnOn(ClientSettings settings) {
            settings.hedging(to -> {
                ifSet(after, to::after);
                return Unit.INSTANCE;
            });
        }
    }
}
