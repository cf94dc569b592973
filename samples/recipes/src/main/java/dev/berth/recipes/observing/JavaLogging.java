package dev.berth.recipes.observing;

import dev.berth.event.CallLogger;
import dev.berth.futures.FutureClient;
import java.util.function.Consumer;

final class JavaLogging {
    private JavaLogging() {}

    static FutureClient withHeadersLogged(FutureClient client, Consumer<String> log) {
        return client.derive(settings -> settings.callLogger(new CallLogger(CallLogger.Level.HEADERS, log)));
    }
}
