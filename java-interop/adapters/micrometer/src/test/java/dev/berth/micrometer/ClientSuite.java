package dev.berth.micrometer;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.tomakehurst.wiremock.WireMockServer;
import com.github.tomakehurst.wiremock.core.WireMockConfiguration;
import com.github.tomakehurst.wiremock.junit5.WireMockExtension;
import com.github.tomakehurst.wiremock.junit5.WireMockRuntimeInfo;
import dev.berth.futures.FutureClient;
import dev.berth.futures.RequestBuilder;
import dev.berth.testing.Loopback;
import io.micrometer.core.instrument.HttpClientTimingInstrumentationVerificationTests;
import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Field;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.extension.Extension;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Micrometer's own tests for an instrumented HTTP client. */
abstract class ClientSuite extends HttpClientTimingInstrumentationVerificationTests<FutureClient> {
    /** It is registered only so that this class is initialized before WireMock starts. */
    @RegisterExtension
    static final Extension ON_LOOPBACK = keepWireMockOnLoopback();

    private static final Pattern PLACEHOLDER = Pattern.compile("\\{(.*?)}");

    private final List<FutureClient> clients = new ArrayList<>();

    abstract FutureClient newClient(BerthObservations observations);

    /** WireMock would listen on every interface, and the suite has no setting for that. */
    private static Extension keepWireMockOnLoopback() {
        ((WireMockConfiguration) field(WireMockExtension.class, null, "DEFAULT_OPTIONS")).bindAddress("127.0.0.1");
        return new Extension() {};
    }

    private static Object field(Class<?> type, Object owner, String name) {
        try {
            Field field = type.getDeclaredField(name);
            field.setAccessible(true);
            return field.get(owner);
        } catch (ReflectiveOperationException failure) {
            throw new IllegalStateException(failure);
        }
    }

    @BeforeAll
    static void requireLoopback(WireMockRuntimeInfo wireMock) {
        WireMockServer server = (WireMockServer) field(WireMockRuntimeInfo.class, wireMock, "wireMockServer");
        assertThat(server.getOptions().bindAddress()).isEqualTo("127.0.0.1");
    }

    @AfterEach
    void closeClients() {
        clients.forEach(FutureClient::close);
    }

    @Override
    protected String timerName() {
        return "berth.client.requests";
    }

    @Override
    protected FutureClient clientInstrumentedWithMetrics() {
        ObservationRegistry registry = ObservationRegistry.create();
        registry.observationConfig().observationHandler(DefaultMeterObservationHandler.builder(getRegistry()).build());
        return observedBy(registry);
    }

    @Override
    protected FutureClient clientInstrumentedWithObservations() {
        return observedBy(getObservationRegistry());
    }

    @Override
    protected void sendHttpRequest(
            FutureClient client, HttpMethod method, byte[] body, URI base, String template, String... values) {
        RequestBuilder request = RequestBuilder.of(base + template).method(method.name());
        Matcher placeholder = PLACEHOLDER.matcher(template);
        for (int i = 0; placeholder.find(); i++) {
            request.path(placeholder.group(1), values[i]);
        }
        if (body != null) {
            request.body(body);
        }
        try {
            client.execute(request.build());
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    private FutureClient observedBy(ObservationRegistry registry) {
        FutureClient client = newClient(new BerthObservations(registry));
        clients.add(client);
        return client.derive(settings -> settings.proxy(null).dns(host -> List.of(Loopback.IPV4_LOOPBACK)));
    }
}
