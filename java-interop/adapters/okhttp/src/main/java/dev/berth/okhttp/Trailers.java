package dev.berth.okhttp;

import dev.berth.message.ResponseHead;
import java.io.IOException;
import okhttp3.Headers;
import okhttp3.Response;
import okhttp3.TrailersSource;
import okio.Okio;
import org.jspecify.annotations.Nullable;

/** The fields after a body. This is the one class that needs OkHttp 5, and is not loaded without it. */
final class Trailers implements TrailersSource {
    private final ResponseHead head;
    private final StreamedBody body;

    private Trailers(ResponseHead head, StreamedBody body) {
        this.head = head;
        this.body = body;
    }

    static void attach(Response.Builder response, ResponseHead head, StreamedBody body) {
        response.trailers(new Trailers(head, body));
    }

    @Override
    public @Nullable Headers peek() {
        return body.isExhausted() ? Responses.headersOf(head.getTrailers()) : null;
    }

    @Override
    public Headers get() throws IOException {
        if (!body.isExhausted()) {
            body.source().readAll(Okio.blackhole());
        }
        return Responses.headersOf(head.getTrailers());
    }
}
