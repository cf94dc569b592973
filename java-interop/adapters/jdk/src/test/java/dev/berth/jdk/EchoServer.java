package dev.berth.jdk;

import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;
import org.eclipse.jetty.websocket.server.WebSocketUpgradeHandler;

/** Echoes WebSocket messages, closes on the text "leave", and answers "tag" with the handshake's Tag header. */
final class EchoServer implements AutoCloseable {
    private final Server server = new Server(new InetSocketAddress("127.0.0.1", 0));

    EchoServer() {
        server.setHandler(WebSocketUpgradeHandler.from(server, container ->
                container.addMapping("/", (request, response, callback) -> {
                    if (request.hasSubProtocol("b")) {
                        response.setAcceptedSubProtocol("b");
                    }
                    return new Echo(request.getHeaders().get("Tag"));
                })));
        LifeCycle.start(server);
    }

    URI uri() {
        return URI.create("ws://127.0.0.1:" + server.getURI().getPort() + "/");
    }

    @Override
    public void close() {
        LifeCycle.stop(server);
    }

    /** Public, since Jetty calls it by reflection. */
    public static final class Echo extends Session.Listener.AbstractAutoDemanding {
        private final String tag;

        Echo(String tag) {
            this.tag = tag;
        }

        @Override
        public void onWebSocketText(String message) {
            if (message.equals("leave")) {
                getSession().close(4001, "asked", Callback.NOOP);
            } else {
                getSession().sendText(message.equals("tag") ? tag : message, Callback.NOOP);
            }
        }

        @Override
        public void onWebSocketBinary(ByteBuffer payload, Callback callback) {
            getSession().sendBinary(payload, callback);
        }
    }
}
