package dev.berth.spring;

import dev.berth.PoolSettings;

/** A bean that changes the shared client's settings. Customizers run in their order, after the properties. */
@FunctionalInterface
public interface BerthCustomizer {
    /** Changes {@code settings}, from which the client is then made. */
    void customize(PoolSettings settings);
}
