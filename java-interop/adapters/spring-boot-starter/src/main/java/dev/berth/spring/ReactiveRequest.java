package dev.berth.spring;

import dev.berth.futures.PublisherBody;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.Request;
import java.net.URI;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.reactive.AbstractClientHttpRequest;
import reactor.adapter.JdkFlowAdapter;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.ContextView;

/** Collects a request of {@code WebClient}, which is sent once Spring has committed it. */
final class ReactiveRequest extends AbstractClientHttpRequest {
    private final HttpMethod method;
    private final URI uri;
    private final ContextView context;
    private byte[] bytes = new byte[0];
    private @Nullable Flux<ByteBuffer> stream;

    ReactiveRequest(HttpMethod method, URI uri, ContextView context) {
        this.method = method;
        this.uri = uri;
        this.context = context;
    }

    @Override
    public HttpMethod getMethod() {
        return method;
    }

    @Override
    public URI getURI() {
        return uri;
    }

    @Override
    public DataBufferFactory bufferFactory() {
        return DefaultDataBufferFactory.sharedInstance;
    }

    /** Berth's {@code Request} as it stands. Spring's signature leaves its type to the caller. */
    @Override
    @SuppressWarnings("unchecked")
    public <T> T getNativeRequest() {
        return (T) toBerth();
    }

    @Override
    public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
        return doCommit(() -> {
            if (body instanceof Mono) {
                return Mono.from(body).doOnNext(buffer -> bytes = take(buffer)).then();
            }
            stream = Flux.from(body)
                    .map(buffer -> ByteBuffer.wrap(take(buffer)))
                    .doOnDiscard(DataBuffer.class, DataBufferUtils::release)
                    .contextWrite(context);
            return Mono.empty();
        });
    }

    /** Berth sends each buffer as it comes, so there is nothing to flush. */
    @Override
    public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
        return writeWith(Flux.from(body).<DataBuffer>concatMap(part -> part));
    }

    @Override
    public Mono<Void> setComplete() {
        return doCommit();
    }

    /** The headers are read when the request is sent. */
    @Override
    protected void applyHeaders() {}

    @Override
    protected void applyCookies() {
        List<String> pairs = new ArrayList<>();
        // The getters for all values of a name differ in signature between Spring 6 and 7.
        getHeaders().forEach((name, values) -> {
            if (name.equalsIgnoreCase(HttpHeaders.COOKIE)) {
                pairs.addAll(values);
            }
        });
        getCookies().forEach((name, cookies) -> cookies.forEach(cookie -> pairs.add(name + "=" + cookie.getValue())));
        if (!pairs.isEmpty()) {
            getHeaders().set(HttpHeaders.COOKIE, String.join("; ", pairs));
        }
    }

    Request toBerth() {
        RequestBuilder request = Calls.request(method, uri, getHeaders());
        if (stream == null) {
            return Calls.withBytes(request, bytes).build();
        }
        // A source that is used up comes short of a known length, which fails the call. Without one, nothing would.
        long length = Math.max(getHeaders().getContentLength(), RequestBuilder.UNKNOWN_LENGTH);
        Flow.Publisher<ByteBuffer> buffers = JdkFlowAdapter.publisherToFlowPublisher(stream);
        return request.body(PublisherBody.of(buffers, null, length, length >= 0)).build();
    }

    private static byte[] take(DataBuffer buffer) {
        byte[] copy = new byte[buffer.readableByteCount()];
        buffer.read(copy);
        DataBufferUtils.release(buffer);
        return copy;
    }
}
