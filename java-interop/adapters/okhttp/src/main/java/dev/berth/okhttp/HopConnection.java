package dev.berth.okhttp;

import dev.berth.message.ConnectionInfo;
import dev.berth.message.ResponseHead;
import dev.berth.message.TlsInfo;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import javax.net.ssl.SSLPeerUnverifiedException;
import okhttp3.Connection;
import okhttp3.Handshake;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import okhttp3.Route;
import org.jspecify.annotations.Nullable;

/** What is known of a hop's connection. Berth picks one only as it sends, so an earlier question has one opened. */
final class HopConnection implements Connection {
    private final OkHttpClient settings;
    private final Routes routes;
    private final Runnable connectAhead;
    private volatile @Nullable ConnectionInfo info;
    private volatile @Nullable Protocol protocol;

    /** The handshake that an interceptor may have judged before it let the request go. */
    private @Nullable TlsInfo shown;
    private boolean isProtocolWanted;

    HopConnection(OkHttpClient settings, Routes routes, Runnable connectAhead) {
        this.settings = settings;
        this.routes = routes;
        this.connectAhead = connectAhead;
    }

    void acquired(@Nullable ConnectionInfo connection) {
        info = connection;
    }

    void settle(ResponseHead head) throws IOException {
        ConnectionInfo used = head.getTransfer().getConnection();
        info = used;
        protocol = Responses.protocolOf(head);
        if (isProtocolWanted && routes.url().isHttps()) {
            routes.transport().rememberProtocol(routes.url(), protocol);
        }
        TlsInfo tls = used == null ? null : used.getTls();
        if (shown != null && tls != null && !shown.getServerCertificates().equals(tls.getServerCertificates())) {
            throw new SSLPeerUnverifiedException(
                    "The response came under other certificates than the network interceptor was shown");
        }
    }

    @Override
    public Route route() {
        ConnectionInfo known = info();
        return routes.route(known == null ? null : known.getRemoteAddress());
    }

    @Override
    public @Nullable Handshake handshake() {
        ConnectionInfo known = routes.url().isHttps() ? info() : null;
        TlsInfo tls = known == null ? null : known.getTls();
        return tls == null ? null : TlsRules.handshakeOf(tls, settings, routes.url().host());
    }

    /** Before the response, what the server last spoke, or else the best that it is offered. */
    @Override
    public Protocol protocol() {
        if (protocol != null) {
            return protocol;
        }
        isProtocolWanted = true;
        Protocol best = routes.bestProtocol();
        Protocol last = best == Protocol.HTTP_2 ? routes.transport().protocolOf(routes.url()) : null;
        return last == null ? best : last;
    }

    /** It tells the address and carries no bytes. Some checks take any but an SSLSocket for cleartext, and pass. */
    @Override
    public Socket socket() {
        Socket plain = new AddressOnly(route().socketAddress());
        HttpUrl url = routes.url();
        if (!url.isHttps()) {
            return plain;
        }
        try {
            return settings.sslSocketFactory().createSocket(plain, url.host(), url.port(), true);
        } catch (IOException failure) {
            throw Failures.undeclared(failure);
        }
    }

    @Override
    public String toString() {
        return "Connection{" + routes.url().host() + ":" + routes.url().port() + ", on Berth}";
    }

    private @Nullable ConnectionInfo info() {
        if (info == null && protocol == null) {
            connectAhead.run();
            ConnectionInfo opened = info;
            shown = opened == null ? null : opened.getTls();
        }
        return info;
    }

    private static final class AddressOnly extends Socket {
        private final InetSocketAddress remote;

        AddressOnly(InetSocketAddress remote) {
            this.remote = remote;
        }

        @Override
        public boolean isConnected() {
            return true;
        }

        @Override
        public InetAddress getInetAddress() {
            return remote.getAddress();
        }

        @Override
        public int getPort() {
            return remote.getPort();
        }

        @Override
        public SocketAddress getRemoteSocketAddress() {
            return remote;
        }

        @Override
        public InputStream getInputStream() {
            return new InputStream() {
                @Override
                public int read() throws IOException {
                    throw unusable();
                }
            };
        }

        @Override
        public OutputStream getOutputStream() {
            return new OutputStream() {
                @Override
                public void write(int value) throws IOException {
                    throw unusable();
                }
            };
        }

        private static IOException unusable() {
            return new SocketException("On Berth, connection().socket() only tells the address");
        }
    }
}
