package dev.berth.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.testing.Identity;
import dev.berth.testing.JettyServer;
import dev.berth.testing.ServerTls;
import dev.berth.testing.TestCa;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.Test;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundleRegistry;
import org.springframework.boot.ssl.SslOptions;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;

class SslBundlesTest extends Fixture {
    private static final TestCa CA = TestCa.DEFAULT;

    @Test
    void aReloadedBundleReachesExistingAndLaterClientsWithoutResuming() {
        var context = startWithBundle();
        RestClient rest = rest(context);
        WebClient web = web(context);
        String url = jetty.tlsUrl("/");
        assertThat(List.of(get(rest, url), get(web, url))).containsOnly("hello");

        // A parked connection or a resumed session would hide that the server is no longer trusted.
        reload(context, trusting(new TestCa()));
        assertThatThrownBy(() -> get(rest, url)).hasCauseInstanceOf(SSLHandshakeException.class);
        assertThatThrownBy(() -> get(web, url)).hasCauseInstanceOf(SSLHandshakeException.class);
        assertThatThrownBy(() -> get(rest(context), url)).hasCauseInstanceOf(SSLHandshakeException.class);

        reload(context, trusting(CA));
        assertThat(List.of(get(rest, url), get(web, url))).containsOnly("hello");

        SslOptions unusable = SslOptions.of(Set.of("NO_SUCH_CIPHER"), null);
        reload(context, SslBundle.of(trusting(new TestCa()).getStores(), null, unusable));
        assertThat(get(rest, url)).isEqualTo("hello");
    }

    @Test
    void aReloadedKeyIsShownAndClientsOfOneBundleShareConnections() {
        var context = startWithBundle();
        Identity identity = CA.issueClient("harbour");
        var key = PemSslStoreDetails.forCertificate(identity.getCertificatePem()).withPrivateKey(identity.getKeyPem());
        try (var strict = new JettyServer(new ServerTls(CA.getLocalhost(), List.of("TLSv1.3"), CA, List.of("h2")))) {
            Supplier<String> port = () -> rest(context).get().uri(strict.tlsUrl("/"))
                    .retrieve().toBodilessEntity().getHeaders().getFirst("Client-Port");
            assertThatThrownBy(port::get).isInstanceOf(ResourceAccessException.class);

            reload(context, SslBundle.of(new PemSslStoreBundle(key, rootsOf(CA))));

            assertThat(port.get()).isEqualTo(port.get());
        }
    }

    @Test
    void pinsHoldBesideABundle() {
        var context = startWithBundle("berth.pins[127.0.0.1]=sha256/" + "A".repeat(43) + "=");

        assertThatThrownBy(() -> get(rest(context), jetty.tlsUrl("/"))).hasMessageContaining("pin");
    }

    private ConfigurableApplicationContext startWithBundle(String... more) {
        List<String> properties = new ArrayList<>(List.of(boot("ssl.bundle=upstream")));
        properties.add("spring.ssl.bundle.pem.upstream.truststore.certificate=" + CA.getCertificateFile());
        properties.addAll(List.of(more));
        return start(properties.toArray(String[]::new));
    }

    /** What Boot's file watcher does. */
    private static void reload(ConfigurableApplicationContext context, SslBundle bundle) {
        context.getBean(SslBundleRegistry.class).updateBundle("upstream", bundle);
    }

    private static SslBundle trusting(TestCa ca) {
        return SslBundle.of(new PemSslStoreBundle(null, rootsOf(ca)));
    }

    private static PemSslStoreDetails rootsOf(TestCa ca) {
        return PemSslStoreDetails.forCertificate(ca.getCertificatePem());
    }
}
