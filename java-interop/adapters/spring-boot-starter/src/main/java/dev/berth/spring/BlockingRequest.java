package dev.berth.spring;

import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureResponse;
import dev.berth.futures.RequestBuilder;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.StreamingHttpOutputMessage;
import org.springframework.http.client.AbstractClientHttpRequest;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.util.Assert;

/** A request of {@code RestClient} or {@code RestTemplate}. */
final class BlockingRequest extends AbstractClientHttpRequest implements StreamingHttpOutputMessage {
    private final FutureClient client;
    private final HttpMethod method;
    private final URI uri;
    private final ByteArrayOutputStream buffered = new ByteArrayOutputStream();
    private @Nullable Body body;

    BlockingRequest(FutureClient client, HttpMethod method, URI uri) {
        this.client = client;
        this.method = method;
        this.uri = uri;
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
    public void setBody(Body body) {
        assertNotExecuted();
        Assert.state(buffered.size() == 0, "The request already has a body from getBody");
        this.body = body;
    }

    @Override
    protected OutputStream getBodyInternal(HttpHeaders headers) {
        Assert.state(body == null, "The request already has a body from setBody");
        return buffered;
    }

    @Override
    protected ClientHttpResponse executeInternal(HttpHeaders headers) throws IOException {
        RequestBuilder request = Calls.request(method, uri, headers);
        CompletableFuture<FutureResponse> call = body == null
                ? client.openStream(Calls.withBytes(request, buffered.toByteArray()).build())
                : new Upload(client, request, body, headers.getContentLength()).send();
        try {
            return new BlockingResponse(call.get());
        } catch (InterruptedException interruption) {
            Calls.abort(call);
            throw Upload.interrupted();
        } catch (ExecutionException failure) {
            throw Failures.toThrow(failure);
        }
    }
}
