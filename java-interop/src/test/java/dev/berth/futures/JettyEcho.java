package dev.berth.futures;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;
import org.eclipse.jetty.websocket.server.WebSocketUpgradeHandler;

/** Jetty's WebSocket server, echoing every message. It closes on the text "leave", and speaks the subprotocol "b". */
final class JettyEcho implements AutoCloseable {
    private final Server server = new Server(new InetSocketAddress("127.0.0.1", 0));

    JettyEcho() {
        server.setHandler(WebSocketUpgradeHandler.from(server, container -> {
            container.setMaxTextMessageSize(1 << 20);
            container.setMaxBinaryMessageSize(1 << 20);
            container.addMapping("/", (request, response, callback) -> {
                if (request.hasSubProtocol("b")) {
                    response.setAcceptedSubProtocol("b");
                }
                return new Echo();
            });
        }));
        LifeCycle.start(server);
    }

    String url() {
        return "ws://127.0.0.1:" + server.getURI().getPort() + "/";
    }

    @Override
    public void close() {
        LifeCycle.stop(server);
    }

    /** Public, since Jetty calls it by reflection. */
    public static final class Echo extends Session.Listener.AbstractAutoDemanding {
        @Override
        public void onWebSocketText(String message) {
            if (message.equals("leave")) {
                getSession().close(4001, "asked", Callback.NOOP);
            } else {
                getSession().sendText(message, Callback.NOOP);
            }
        }

        @Override
        public void onWebSocketBinary(ByteBuffer payload, Callback callback) {
            getSession().sendBinary(payload, callback);
        }
    }
}
