package dev.berth.recipes;

import dev.berth.futures.FutureClient;

final class JavaThreads {
    private JavaThreads() {}

    static FutureClient withoutHandOver() {
        return FutureClient.builder().completeOnEngineThreads(true).build();
    }
}
