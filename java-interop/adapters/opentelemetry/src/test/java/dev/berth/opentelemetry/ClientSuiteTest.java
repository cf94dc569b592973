package dev.berth.opentelemetry;

import dev.berth.futures.FutureClient;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.Request;
import dev.berth.testing.Loopback;
import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.context.Context;
import io.opentelemetry.instrumentation.test.utils.PortUtils;
import io.opentelemetry.instrumentation.testing.junit.InstrumentationExtension;
import io.opentelemetry.instrumentation.testing.junit.http.AbstractHttpClientTest;
import io.opentelemetry.instrumentation.testing.junit.http.HttpClientInstrumentationExtension;
import io.opentelemetry.instrumentation.testing.junit.http.HttpClientResult;
import io.opentelemetry.instrumentation.testing.junit.http.HttpClientTestOptions;
import io.opentelemetry.instrumentation.testing.junit.http.SingleConnection;
import io.opentelemetry.semconv.NetworkAttributes;
import io.opentelemetry.semconv.UrlAttributes;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.extension.RegisterExtension;

/** OpenTelemetry's own tests for an instrumented HTTP client. */
class ClientSuiteTest extends AbstractHttpClientTest<Request> {
    @RegisterExtension
    static final InstrumentationExtension EXTENSION = onLoopback(HttpClientInstrumentationExtension.forLibrary());

    /** Bound but not listening, so that its port refuses connections and belongs to nobody else. */
    private final Socket refusing = new Socket();
    private FutureClient client;
    private FutureClient oneConnection;

    private static InstrumentationExtension onLoopback(InstrumentationExtension extension) {
        try {
            LoopbackServer.startFor(extension);
            return extension;
        } catch (Exception failure) {
            throw new IllegalStateException("The suite's server could not be started on loopback", failure);
        }
    }

    @BeforeAll
    void openClients() throws IOException {
        refusing.bind(new InetSocketAddress(Loopback.IPV4_LOOPBACK, 0));
        client = newClient(16);
        oneConnection = newClient(1);
    }

    @AfterAll
    void closeClients() throws IOException {
        client.close();
        oneConnection.close();
        refusing.close();
    }

    @Override
    protected void configure(HttpClientTestOptions.Builder options) {
        // Its tests connect to 192.0.2.1.
        options.disableTestRemoteConnection();
        // Only the instrumentation API's internals can tell that the parent is an HTTP client span.
        options.disableTestWithClientParent();
        options.markAsLowLevelInstrumentation();
        options.spanEndsAfterBody();
        // The suite counts requests, and Berth counts redirects.
        options.setMaxRedirects(3);
        options.setHttpAttributes(ClientSuiteTest::attributesFor);
        options.setSingleConnectionFactory(this::singleConnection);
    }

    @Override
    public Request buildRequest(String method, URI uri, Map<String, String> headers) {
        RequestBuilder request = RequestBuilder.of(uri.toString()).method(method);
        headers.forEach(request::header);
        if (uri.getPath().equals("/read-timeout")) {
            request.readTimeout(READ_TIMEOUT);
        }
        return request.build();
    }

    @Override
    public int sendRequest(Request request, String method, URI uri, Map<String, String> headers) throws IOException {
        return client.execute(request).getStatus();
    }

    @Override
    public void sendRequestWithCallback(
            Request request, String method, URI uri, Map<String, String> headers, HttpClientResult result) {
        client.send(request).whenComplete(Context.current().wrapConsumer(
                (response, failure) -> result.complete(() -> response.getStatus(), failure)));
    }

    private FutureClient newClient(int slots) {
        var telemetry = new BerthTelemetry(
                EXTENSION.getOpenTelemetry(), List.of(TEST_REQUEST_HEADER), List.of(TEST_RESPONSE_HEADER));
        return telemetry.installOn(FutureClient.builder())
                .slotsPerHost(slots)
                .maxRedirects(2)
                .proxy(null)
                .dns(host -> List.of(Loopback.IPV4_LOOPBACK))
                .connectTo("localhost", PortUtils.UNUSABLE_PORT, "127.0.0.1", refusing.getLocalPort())
                .build();
    }

    private SingleConnection singleConnection(String host, int port) {
        return (path, headers) -> {
            URI uri = URI.create("http://" + host + ":" + port + path);
            return oneConnection.execute(buildRequest("GET", uri, headers)).getStatus();
        };
    }

    private static Set<AttributeKey<?>> attributesFor(URI uri) {
        Set<AttributeKey<?>> attributes = new HashSet<>(HttpClientTestOptions.DEFAULT_HTTP_ATTRIBUTES);
        if (uri.getPort() == PortUtils.UNUSABLE_PORT || uri.getPath().equals("/read-timeout")) {
            attributes.remove(NetworkAttributes.NETWORK_PROTOCOL_VERSION);
        }
        // The suite expects query values, which Berth hides.
        if (uri.getQuery() != null) {
            attributes.remove(UrlAttributes.URL_FULL);
        }
        return attributes;
    }
}
