package dev.berth.recipes;

import dev.berth.futures.FutureClient;
import dev.berth.message.HttpException;
import dev.berth.message.Response;
import java.util.concurrent.CompletableFuture;

final class JavaFaking {
    private JavaFaking() {}

    static FutureClient fakeShop() {
        return FutureClient.builder().addInterceptor((request, chain) -> {
            if (request.getUrl().getPath().equals("/slow")) {
                throw new HttpException(HttpException.Kind.TIMEOUT, "The shop is slow", request);
            }
            Response response = new Response.Builder(request).addHeader("Shop", "fake").body("[]").build();
            return CompletableFuture.completedFuture(chain.respond(response));
        }).build();
    }
}
