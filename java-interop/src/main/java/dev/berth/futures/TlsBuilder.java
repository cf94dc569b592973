package dev.berth.futures;

import dev.berth.transport.TlsSettings;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import javax.net.ssl.HostnameVerifier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.X509KeyManager;
import javax.net.ssl.X509TrustManager;
import kotlin.Unit;
import org.jspecify.annotations.Nullable;

/**
 * How a client speaks TLS. By default it trusts the platform's roots. The host name is checked whatever decides
 * trust, unless {@link #insecureSkipVerification} or {@link #hostnameVerifier} is set. A file may be PEM, DER,
 * PKCS #12 or JKS, whatever its name, and is read when the client is built.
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

    /** Trusts the certificates in a file instead of the platform's roots. Calls add up. */
    public TlsBuilder trust(Path pemFile) {
        return set(settings -> settings.trust(pemFile));
    }

    /** As {@link #trust(Path)}, from a store that has a password. */
    public TlsBuilder trust(Path store, String password) {
        return set(settings -> settings.trust(store, password));
    }

    /** As {@link #trust(Path)}, from PEM text. */
    public TlsBuilder trustPem(String pem) {
        return set(settings -> settings.trustPem(pem));
    }

    /**
     * Requires that the verified chain of {@code host} has a key with one of the {@code pins}, each {@code sha256/} and
     * the Base64 of the SHA-256 of a certificate's public key. A host that starts with {@code *.} stands for exactly
     * one more label. Calls add up, and plain http to such a host is refused.
     */
    public TlsBuilder pin(String host, String... pins) {
        return set(settings -> settings.pin(host, pins));
    }

    /** As {@link #clientCertificate(Path, Path)}, from one file that has both. */
    public TlsBuilder clientCertificate(Path chainAndKeyFile) {
        return clientCertificate(chainAndKeyFile, chainAndKeyFile);
    }

    /** Presents a chain, with its key, to every server that asks for a certificate. */
    public TlsBuilder clientCertificate(Path chainFile, Path keyFile) {
        return set(settings -> settings.clientCertificate(chainFile, keyFile));
    }

    /** As {@link #clientCertificate(Path)}, from a file that has a password, such as a store of PKCS #12. */
    public TlsBuilder clientCertificate(Path file, String password) {
        return set(settings -> settings.clientCertificate(file, password));
    }

    /** As {@link #clientCertificate(Path, Path)}, with a key that has a password. */
    public TlsBuilder clientCertificate(Path chainFile, Path keyFile, String password) {
        return set(settings -> settings.clientCertificate(chainFile, keyFile, password));
    }

    /** As {@link #clientCertificate(Path)}, from PEM text. */
    public TlsBuilder clientCertificatePem(String chainAndKey) {
        return clientCertificatePem(chainAndKey, chainAndKey);
    }

    /** As {@link #clientCertificate(Path, Path)}, from PEM text. */
    public TlsBuilder clientCertificatePem(String chain, String key) {
        return set(settings -> settings.clientCertificatePem(chain, key));
    }

    /** As {@link #clientCertificate(Path, Path, String)}, from PEM text. */
    public TlsBuilder clientCertificatePem(String chain, String key, String password) {
        return set(settings -> settings.clientCertificatePem(chain, key, password));
    }

    /**
     * Whether each new connection first looks if the files of {@code trust} and {@code clientCertificate} have changed,
     * and reads them again. If they are then unreadable or do not match, the old ones stay and listeners hear of it.
     */
    public TlsBuilder followFiles(boolean value) {
        return set(settings -> settings.setFollowFiles(value));
    }

    /** Whether the platform's roots are trusted beside those given to {@code trust}. Default: false. */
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

    /**
     * As {@link #sslContext}, where only its factory is at hand. Each handshake then takes a worker thread, and the
     * sockets must accept being layered over one that has no file descriptor, which rules out Android 7 and older.
     */
    public TlsBuilder socketFactory(@Nullable SSLSocketFactory value) {
        return set(settings -> settings.setSocketFactory(value));
    }

    /**
     * Decides whether a trusted certificate is for the host, in place of the standard check. It runs after each
     * handshake, on a worker, so any client certificate has been shown by then. Throwing refuses.
     */
    public TlsBuilder hostnameVerifier(@Nullable HostnameVerifier value) {
        return set(settings -> settings.setHostnameVerifier(value));
    }

    /** The cipher suites offered, best first, of those that the platform has. Default: the platform's choice. */
    public TlsBuilder cipherSuites(@Nullable List<String> value) {
        return set(settings -> settings.setCipherSuites(value == null ? null : new ArrayList<>(value)));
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
