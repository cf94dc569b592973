package dev.berth.spring;

import dev.berth.futures.FutureResponse;
import dev.berth.message.HttpException;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.client.ClientHttpResponse;

/** A response for {@code RestClient} or {@code RestTemplate}. */
final class BlockingResponse implements ClientHttpResponse {
    private static final int MAX_DRAINED_BYTES = 64 << 10;
    private static final int MAX_DRAIN_MILLIS = 250;

    private final FutureResponse response;
    private final HttpHeaders headers;
    private final InputStream body;

    BlockingResponse(FutureResponse response) {
        this.response = response;
        headers = Calls.headersOf(response);
        body = new TranslatingStream(response.inputStream());
    }

    @Override
    public HttpStatusCode getStatusCode() {
        return HttpStatusCode.valueOf(response.getStatus());
    }

    /** HTTP/2 has no reason phrase, and Spring puts this one in its messages. */
    @Override
    public String getStatusText() {
        return getStatusCode() instanceof HttpStatus known ? known.getReasonPhrase() : response.getHead().getReason();
    }

    @Override
    public HttpHeaders getHeaders() {
        return headers;
    }

    @Override
    public InputStream getBody() {
        return body;
    }

    /** A converter stops where its value ends, so a short rest is read to save the connection. */
    @Override
    public void close() {
        CompletableFuture<Boolean> drained = new CompletableFuture<>();
        drained.completeOnTimeout(false, MAX_DRAIN_MILLIS, TimeUnit.MILLISECONDS).thenRun(response::close);
        try {
            response.inputStream().skip(MAX_DRAINED_BYTES);
        } catch (IOException | IllegalStateException unreadable) {
            // The body has failed, is closed or is being read on another thread, and only the connection is lost.
        } finally {
            drained.complete(true);
        }
    }

    private static final class TranslatingStream extends InputStream {
        private final InputStream in;

        TranslatingStream(InputStream in) {
            this.in = in;
        }

        @Override
        public int available() throws IOException {
            return in.available();
        }

        @Override
        public void close() throws IOException {
            in.close();
        }

        @Override
        public int read() throws IOException {
            try {
                return in.read();
            } catch (HttpException failure) {
                throw Failures.toThrow(failure);
            }
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            try {
                return in.read(into, offset, length);
            } catch (HttpException failure) {
                throw Failures.toThrow(failure);
            }
        }
    }
}
