package dev.berth.recipes.apis;

import dev.berth.futures.FutureClient;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.AttributeKey;

final class JavaCallContext {
    private JavaCallContext() {}

    static final AttributeKey<String> TENANT = new AttributeKey<>(String.class, "tenant");

    static FutureClient withTenant(FutureClient client, ThreadLocal<String> current) {
        return client.derive(settings -> settings.addCallHook(request ->
                RequestBuilder.from(request).attribute(TENANT, current.get()).build()));
    }
}
