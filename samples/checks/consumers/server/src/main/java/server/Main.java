package server;

import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.eclipse.jetty.alpn.server.ALPNServerConnectionFactory;
import org.eclipse.jetty.http2.server.HTTP2ServerConnectionFactory;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.unixdomain.server.UnixDomainServerConnector;
import org.eclipse.jetty.websocket.server.WebSocketUpgradeHandler;

/** What the consumers call. It prints its cleartext port when it is ready, and serves until its input ends. */
public final class Main {
    private Main() {}

    /** Takes the folder in which to leave its ports, its certificate and its Unix socket. */
    public static void main(String[] args) throws Exception {
        Path folder = Path.of(args[0]);
        Server server = new Server();
        ServerConnector http = listenOnLoopback(server, new HttpConnectionFactory());
        ServerConnector https = listenOnLoopback(server,
                new SslConnectionFactory(Certificate.createIn(folder), "alpn"),
                new ALPNServerConnectionFactory("h2", "http/1.1"),
                new HTTP2ServerConnectionFactory(),
                new HttpConnectionFactory());
        var unix = new UnixDomainServerConnector(server, new HttpConnectionFactory());
        unix.setUnixDomainPath(folder.resolve("socket"));
        server.addConnector(unix);

        var webSockets = WebSocketUpgradeHandler.from(server, container ->
                container.addMapping("/socket", (request, response, callback) -> new EchoSocket()));
        webSockets.setHandler(new Routes());
        server.setHandler(webSockets);

        try {
            server.start();
            Files.writeString(folder.resolve("http-port"), String.valueOf(http.getLocalPort()));
            Files.writeString(folder.resolve("https-port"), String.valueOf(https.getLocalPort()));
            System.out.println(http.getLocalPort());
            System.in.transferTo(OutputStream.nullOutputStream());
        } finally {
            server.stop();
        }
    }

    private static ServerConnector listenOnLoopback(Server server, ConnectionFactory... protocols) {
        var connector = new ServerConnector(server, protocols);
        connector.setHost("127.0.0.1");
        server.addConnector(connector);
        return connector;
    }
}
