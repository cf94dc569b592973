package dev.berth.recipes.requests;

import dev.berth.futures.FutureClient;
import dev.berth.message.Response;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

final class JavaForms {
    private JavaForms() {}

    static CompletableFuture<Response> signIn(FutureClient client, String url, String name, String password) {
        return client.post(url, request -> request.form(form -> form.field("name", name).field("password", password)));
    }

    static CompletableFuture<Response> postPhoto(FutureClient client, String url, Path photo, Consumer<Long> sent) {
        return client.post(url, request -> request
                .multipart(parts -> parts.field("title", "Zürich").file("photo", photo))
                .onUploadProgress((bytes, total) -> sent.accept(bytes)));
    }
}
