package dev.berth.okhttp;

import dev.berth.message.ConnectionInfo;
import dev.berth.message.HttpVersion;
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
    private volatile @Nullable TlsInfo shown;
    private volatile boolean isSettled;

    HopConnection(OkHttpClient settings, Routes routes, Runnable connectAhead) {
        this.settings = settings;
        this.routes = routes;
        this.connectAhead = connectAhead;
    }

    void acquired(@Nullable ConnectionInfo connection) {
        info = connection;
    }

    void settle(ResponseHead head) {
        info = head.getTransfer().getConnection();
        isSettled = true;
    }

    /** The handshake that an interceptor may have judged before it let the request go. */
    @Nullable TlsInfo shown() {
        return shown;
    }

    /** For the adapter's own use: it opens nothing, and does not count as shown. */
    @Nullable Handshake knownHandshake() {
        return handshakeOf(tlsOf(info));
    }

    @Override
    public Route route() {
        ConnectionInfo known = info();
        return routes.route(known == null ? null : known.getRemoteAddress());
    }

    @Override
    public @Nullable Handshake handshake() {
        TlsInfo tls = routes.url().isHttps() ? tlsOf(info()) : null;
        shown = tls;
        return handshakeOf(tls);
    }

    /** Only ALPN leaves it open until there is a connection. */
    @Override
    public Protocol protocol() {
        Protocol best = routes.bestProtocol();
        if (best != Protocol.HTTP_2) {
            return best;
        }
        ConnectionInfo known = info();
        return known != null && known.getVersion() == HttpVersion.HTTP_2 ? best : Protocol.HTTP_1_1;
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
        if (info == null && !isSettled) {
            connectAhead.run();
        }
        return info;
    }

    private @Nullable Handshake handshakeOf(@Nullable TlsInfo tls) {
        return tls == null ? null : TlsRules.handshakeOf(tls, settings, routes.url().host());
    }

    private static @Nullable TlsInfo tlsOf(@Nullable ConnectionInfo connection) {
        return connection == null ? null : connection.getTls();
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
