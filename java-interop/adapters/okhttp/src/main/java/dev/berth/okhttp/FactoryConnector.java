package dev.berth.okhttp;

import dev.berth.futures.FutureByteStream;
import dev.berth.futures.FutureConnector;
import dev.berth.transport.Endpoint;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.UnknownHostException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import javax.net.SocketFactory;
import okhttp3.Dns;

/** Tries each address in turn with a {@code SocketFactory}. Its sockets block, so a connection has two threads. */
final class FactoryConnector implements FutureConnector {
    private final SocketFactory factory;
    private final Dns dns;
    private final int timeoutMillis;

    FactoryConnector(SocketFactory factory, Dns dns, int timeoutMillis) {
        this.factory = factory;
        this.dns = dns;
        this.timeoutMillis = timeoutMillis;
    }

    @Override
    public CompletionStage<FutureByteStream> connect(Endpoint endpoint) throws IOException {
        List<InetAddress> addresses = dns.lookup(endpoint.getHost());
        IOException failure = new UnknownHostException(dns + " returned no addresses for " + endpoint.getHost());
        for (InetAddress address : addresses) {
            Socket socket = factory.createSocket();
            try {
                // The addresses share the time, since the call's connectTimeout covers them all.
                int share = timeoutMillis == 0 ? 0 : Math.max(1, timeoutMillis / addresses.size());
                socket.connect(new InetSocketAddress(address, endpoint.getPort()), share);
                return CompletableFuture.completedFuture(
                        FutureByteStream.of(socket.getInputStream(), socket.getOutputStream()));
            } catch (IOException refusal) {
                socket.close();
                failure = refusal;
            }
        }
        throw failure;
    }
}
