package dev.berth.recipes.apis;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.berth.futures.FutureClient;
import dev.berth.futures.RequestBuilder;
import dev.berth.futures.Responses;
import dev.berth.message.Request;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

final class JavaJson {
    private JavaJson() {}

    static Member register(FutureClient client, ObjectMapper mapper, String url, Member member) throws IOException {
        Request request = RequestBuilder.of(url).method("POST").json(member, mapper::writeValueAsString).build();
        return client.execute(request).ensureSuccess().parse(text -> mapper.readValue(text, Member.class));
    }

    static CompletableFuture<Member> fetch(FutureClient client, ObjectMapper mapper, String url) {
        return client.get(url)
                .thenApply(Responses::ensureSuccess)
                .thenApply(Responses.parse(text -> mapper.readValue(text, Member.class)));
    }

    static CompletableFuture<?> each(FutureClient client, ObjectMapper mapper, String url, Consumer<Member> action) {
        return client.streamAsync(new Request(url), response ->
                response.ensureSuccess().parseLines(line -> mapper.readValue(line, Member.class), action));
    }

    static final class Member {
        public String name;
    }
}
