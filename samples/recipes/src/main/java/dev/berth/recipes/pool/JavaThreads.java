package dev.berth.recipes.pool;

import dev.berth.futures.FutureClient;

final class JavaThreads {
    private JavaThreads() {}

    static FutureClient withoutHandOver() {
        return FutureClient.builder().completeOnEngineThreads(true).build();
    }
}
