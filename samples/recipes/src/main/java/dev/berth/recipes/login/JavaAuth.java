package dev.berth.recipes.login;

import dev.berth.futures.BearerTokens;
import dev.berth.futures.FutureClient;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.BearerAuth;
import dev.berth.message.Request;
import java.util.concurrent.CompletableFuture;

final class JavaAuth {
    private JavaAuth() {}

    static FutureClient signedIn(FutureClient client, String origin, String secret) {
        BearerAuth token = BearerTokens.renewing(() -> {
            Request login = RequestBuilder.of(origin + "/token").method("POST")
                    .form(form -> form.field("secret", secret)).build();
            return CompletableFuture.completedFuture(client.execute(login).ensureSuccess().text());
        });
        return client.derive(settings -> settings.auth(origin, token));
    }
}
