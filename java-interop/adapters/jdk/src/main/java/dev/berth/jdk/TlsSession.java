package dev.berth.jdk;

import dev.berth.message.TlsInfo;
import dev.berth.message.Url;
import java.security.Principal;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.util.List;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSessionContext;
import org.jspecify.annotations.Nullable;

/** What a handshake settled: protocol, cipher suite, peer and certificates. Berth gives out no live session. */
final class TlsSession implements SSLSession {
    private final TlsInfo tls;
    private final Url url;

    TlsSession(TlsInfo tls, Url url) {
        this.tls = tls;
        this.url = url;
    }

    @Override
    public String getProtocol() {
        return tls.getProtocol();
    }

    @Override
    public String getCipherSuite() {
        return tls.getCipherSuite();
    }

    @Override
    public String getPeerHost() {
        return url.getHost();
    }

    @Override
    public int getPeerPort() {
        return url.getPort();
    }

    @Override
    public Certificate[] getPeerCertificates() throws SSLPeerUnverifiedException {
        return serverChain().toArray(new X509Certificate[0]);
    }

    @Override
    public Principal getPeerPrincipal() throws SSLPeerUnverifiedException {
        return serverChain().get(0).getSubjectX500Principal();
    }

    @Override
    public Certificate @Nullable [] getLocalCertificates() {
        List<X509Certificate> chain = tls.getClientCertificates();
        return chain.isEmpty() ? null : chain.toArray(new X509Certificate[0]);
    }

    @Override
    public @Nullable Principal getLocalPrincipal() {
        List<X509Certificate> chain = tls.getClientCertificates();
        return chain.isEmpty() ? null : chain.get(0).getSubjectX500Principal();
    }

    /** No connection can resume a copy. */
    @Override
    public boolean isValid() {
        return false;
    }

    @Override
    public @Nullable SSLSessionContext getSessionContext() {
        return null;
    }

    @Override
    public String[] getValueNames() {
        return new String[0];
    }

    @Override
    public @Nullable Object getValue(String name) {
        return null;
    }

    @Override
    public void putValue(String name, Object value) {
        throw unsupported();
    }

    @Override
    public void removeValue(String name) {
        throw unsupported();
    }

    @Override
    public void invalidate() {
        throw unsupported();
    }

    @Override
    public byte[] getId() {
        throw unsupported();
    }

    @Override
    public long getCreationTime() {
        throw unsupported();
    }

    @Override
    public long getLastAccessedTime() {
        throw unsupported();
    }

    @Override
    public int getPacketBufferSize() {
        throw unsupported();
    }

    @Override
    public int getApplicationBufferSize() {
        throw unsupported();
    }

    @Override
    @Deprecated
    public javax.security.cert.X509Certificate[] getPeerCertificateChain() {
        throw unsupported();
    }

    private List<X509Certificate> serverChain() throws SSLPeerUnverifiedException {
        if (tls.getServerCertificates().isEmpty()) {
            throw new SSLPeerUnverifiedException("The server showed no certificate");
        }
        return tls.getServerCertificates();
    }

    private static UnsupportedOperationException unsupported() {
        return new UnsupportedOperationException("Berth reports only protocol, cipher suite, peer and certificates");
    }
}
