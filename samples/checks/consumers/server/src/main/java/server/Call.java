package server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** One request and its answer, in few enough words that a route takes a line. */
record Call(Request request, Response response, Callback callback) {
    String path() {
        return request.getHttpURI().getPath();
    }

    String query() {
        return request.getHttpURI().getQuery();
    }

    String header(String name) {
        return request.getHeaders().get(name);
    }

    InputStream body() {
        return Request.asInputStream(request);
    }

    Call status(int status) {
        response.setStatus(status);
        return this;
    }

    Call with(String header, String value) {
        response.getHeaders().put(header, value);
        return this;
    }

    void answer(String text) {
        answer(text.getBytes(UTF_8));
    }

    void answer(byte[] bytes) {
        response.write(true, ByteBuffer.wrap(bytes), callback);
    }

    /** Sends the start of a body, and leaves it open. */
    void begin(String text) throws IOException {
        request.addFailureListener(callback::failed);
        Content.Sink.write(response, false, UTF_8.encode(text));
    }

    void cut() {
        callback.failed(new IOException("Cut on purpose"));
    }
}
