package dev.berth.okhttp;

import dev.berth.futures.ClientSettingsBuilder;
import dev.berth.futures.TlsBuilder;
import dev.berth.message.HttpVersion;
import dev.berth.message.TlsInfo;
import java.io.IOException;
import java.lang.reflect.Field;
import java.security.cert.Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import javax.net.ssl.HostnameVerifier;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.X509KeyManager;
import javax.net.ssl.X509TrustManager;
import okhttp3.CertificatePinner;
import okhttp3.CipherSuite;
import okhttp3.ConnectionSpec;
import okhttp3.Handshake;
import okhttp3.OkHttpClient;
import okhttp3.TlsVersion;
import okhttp3.internal.tls.CertificateBlocklist;
import org.jspecify.annotations.Nullable;

/** OkHttp's TLS on Berth's connections: the app's own factory shakes hands, and OkHttp's own checks follow. */
final class TlsRules {
    private TlsRules() {}

    static void applyTo(ClientSettingsBuilder<?> client, OkHttpClient settings, ConnectionSpec spec) {
        client.tls(tls -> {
            if (Platforms.isBeforeAndroid8()) {
                takeApart(settings.sslSocketFactory(), tls);
            } else {
                tls.socketFactory(settings.sslSocketFactory());
            }
            tls.hostnameVerifier(new PeerCheck(settings));
            List<String> versions = new ArrayList<>();
            for (TlsVersion it : spec.tlsVersions() == null ? Arrays.asList(TlsVersion.values()) : spec.tlsVersions()) {
                versions.add(it.javaName());
            }
            tls.protocols(versions);
            if (spec.cipherSuites() != null) {
                List<String> suites = new ArrayList<>();
                spec.cipherSuites().forEach(suite -> suites.add(suite.javaName()));
                tls.cipherSuites(suites);
            }
        });
        if (!spec.supportsTlsExtensions()) {
            client.maxVersion(HttpVersion.HTTP_1_1);
        }
    }

    /** As in OkHttp, it shows the chain that leads to a trusted root, whatever else the server sent. */
    static Handshake handshakeOf(TlsInfo tls, OkHttpClient settings, String host) {
        return new Handshake(
                TlsVersion.forJavaName(tls.getProtocol()),
                CipherSuite.forJavaName(tls.getCipherSuite()),
                tls.getClientCertificates(),
                () -> {
                    try {
                        return settings.certificateChainCleaner().clean(tls.getServerCertificates(), host);
                    } catch (SSLPeerUnverifiedException unverified) {
                        return Collections.<Certificate>emptyList();
                    }
                });
    }

    /** Before Android 8 a factory's sockets need a file descriptor, so its own trust and keys go into an engine. */
    private static void takeApart(SSLSocketFactory factory, TlsBuilder tls) {
        try {
            Object parameters = fieldOf(factory, "sslParameters");
            tls.trustManager((X509TrustManager) Objects.requireNonNull(fieldOf(parameters, "x509TrustManager")));
            tls.keyManager((X509KeyManager) fieldOf(parameters, "x509KeyManager"));
        } catch (ReflectiveOperationException | RuntimeException hidden) {
            throw new IllegalArgumentException("Before Android 8, only an sslSocketFactory that comes straight from "
                    + "an SSLContext can be carried over, and not " + factory.getClass(), hidden);
        }
    }

    private static @Nullable Object fieldOf(Object owner, String name) throws ReflectiveOperationException {
        Field field = owner.getClass().getDeclaredField(name);
        field.setAccessible(true);
        return field.get(owner);
    }

    /** It holds no more of the client than it needs, since parked connections hold it. */
    private static final class PeerCheck implements HostnameVerifier {
        private final HostnameVerifier verifier;
        private final CertificatePinner pinner;

        PeerCheck(OkHttpClient settings) {
            verifier = settings.hostnameVerifier();
            pinner = settings.certificatePinner();
        }

        @Override
        public boolean verify(String host, SSLSession session) {
            try {
                if (!verifier.verify(host, session) || isBlocklisted(session)) {
                    return false;
                }
                List<Certificate> chain = Arrays.asList(session.getPeerCertificates());
                pinner.check(host, chain);
                // Berth has dropped any dot at the end of the URL's host, which a pin may have.
                pinner.check(host + ".", chain);
                return true;
            } catch (IOException refusal) {
                throw Failures.undeclared(refusal);
            }
        }

        private static boolean isBlocklisted(SSLSession session) throws IOException {
            try {
                return CertificateBlocklist.INSTANCE.isBlocklisted(Handshake.get(session));
            } catch (NoClassDefFoundError okHttpHasNoList) {
                return false;
            }
        }
    }
}
