package server;

import java.nio.ByteBuffer;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;

/** Sends each WebSocket message back. */
public final class EchoSocket extends Session.Listener.AbstractAutoDemanding {
    @Override
    public void onWebSocketText(String text) {
        getSession().sendText(text, Callback.NOOP);
    }

    @Override
    public void onWebSocketBinary(ByteBuffer bytes, Callback callback) {
        getSession().sendBinary(bytes, callback);
    }
}
