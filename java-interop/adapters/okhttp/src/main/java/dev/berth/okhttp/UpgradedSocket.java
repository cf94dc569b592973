package dev.berth.okhttp;

import dev.berth.futures.UpgradedConnection;
import okhttp3.Response;
import okio.ForwardingSink;
import okio.ForwardingSource;
import okio.Okio;
import okio.Sink;
import okio.Source;

/** A connection that has left HTTP, as OkHttp 5 hands it to a WebSocket. It ends once both directions are closed. */
final class UpgradedSocket implements okio.Socket {
    private final Hop hop;
    private final Source source;
    private final Sink sink;
    private volatile boolean isSourceClosed;
    private volatile boolean isSinkClosed;

    private UpgradedSocket(UpgradedConnection connection, Hop hop) {
        this.hop = hop;
        source = new ForwardingSource(Okio.source(connection.inputStream())) {
            @Override
            public void close() {
                isSourceClosed = true;
                endIfClosed();
            }
        };
        sink = new ForwardingSink(Okio.sink(connection.outputStream())) {
            @Override
            public void close() {
                isSinkClosed = true;
                endIfClosed();
            }
        };
    }

    static void attach(Response.Builder response, UpgradedConnection connection, Hop hop) {
        response.socket(new UpgradedSocket(connection, hop));
    }

    @Override
    public Source getSource() {
        return source;
    }

    @Override
    public Sink getSink() {
        return sink;
    }

    @Override
    public void cancel() {
        hop.close();
    }

    private void endIfClosed() {
        if (isSourceClosed && isSinkClosed) {
            hop.close();
        }
    }
}
