package dev.berth.futures;

import dev.berth.transport.TlsSettings;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import javax.net.ssl.X509KeyManager;
import javax.net.ssl.X509TrustManager;
import kotlin.Unit;
import org.jspecify.annotations.Nullable;

/**
 * How a client speaks TLS. By default it trusts the platform's roots. The host name is checked whatever decides
 * trust, unless {@link #insecureSkipVerification} is set. Files are read when the client is built.
 */
public final class TlsBuilder {
    private final TlsSettings target;

    private TlsBuilder(TlsSettings target) {
        this.target = target;
    }

    static Unit fill(TlsSettings target, Consumer<TlsBuilder> configure) {
        configure.accept(new TlsBuilder(target));
        return Unit.INSTANCE;
    }

    /** Trusts the certificates in a PEM file instead of the platform's roots. Calls add up. */
    public TlsBuilder trust(Path pemFile) {
        return set(settings -> settings.trust(pemFile));
    }

    /** As {@link #trust}, from PEM text. */
    public TlsBuilder trustPem(String pem) {
        return set(settings -> settings.trustPem(pem));
    }

    /** As {@link #clientCertificate(Path, Path)}, from one file that has both. */
    public TlsBuilder clientCertificate(Path chainAndKeyFile) {
        return clientCertificate(chainAndKeyFile, chainAndKeyFile);
    }

    /** Presents a PEM chain, its own certificate first, with an unencrypted key. */
    public TlsBuilder clientCertificate(Path chainFile, Path keyFile) {
        return set(settings -> settings.clientCertificate(chainFile, keyFile));
    }

    /** As {@link #clientCertificate(Path)}, from PEM text. */
    public TlsBuilder clientCertificatePem(String chainAndKey) {
        return clientCertificatePem(chainAndKey, chainAndKey);
    }

    /** As {@link #clientCertificate(Path, Path)}, from PEM text. */
    public TlsBuilder clientCertificatePem(String chain, String key) {
        return set(settings -> settings.clientCertificatePem(chain, key));
    }

    /** Whether the platform's roots are trusted beside those given to {@link #trust}. Default: false. */
    public TlsBuilder alsoTrustPlatformRoots(boolean value) {
        return set(settings -> settings.setAlsoTrustPlatformRoots(value));
    }

    /** Decides which chains are trusted, in place of roots. */
    public TlsBuilder trustManager(@Nullable X509TrustManager value) {
        return set(settings -> settings.setTrustManager(value));
    }

    /** Chooses the client certificate, in place of {@code clientCertificate}. */
    public TlsBuilder keyManager(@Nullable X509KeyManager value) {
        return set(settings -> settings.setKeyManager(value));
    }

    /** A context that already has its trust and keys, in place of the settings for those. */
    public TlsBuilder sslContext(@Nullable SSLContext value) {
        return set(settings -> settings.setSslContext(value));
    }

    /** The name to send in SNI and to expect in the certificate, in place of the URL's host. */
    public TlsBuilder serverName(@Nullable String value) {
        return set(settings -> settings.setServerName(value));
    }

    /** The versions offered, of those that the platform has. Default: TLSv1.3 and TLSv1.2. */
    public TlsBuilder protocols(List<String> value) {
        return set(settings -> settings.setProtocols(new ArrayList<>(value)));
    }

    /** Accepts any certificate for any host, so anyone on the path can read and change the traffic. */
    public TlsBuilder insecureSkipVerification(boolean value) {
        return set(settings -> settings.setInsecureSkipVerification(value));
    }

    private TlsBuilder set(Consumer<TlsSettings> change) {
        change.accept(target);
        return this;
    }
}
