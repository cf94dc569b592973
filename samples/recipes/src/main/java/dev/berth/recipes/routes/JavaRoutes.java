package dev.berth.recipes.routes;

import dev.berth.futures.FutureByteStream;
import dev.berth.futures.FutureClient;
import dev.berth.message.ProxyServer;
import dev.berth.message.Response;
import java.net.Socket;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import javax.net.SocketFactory;

final class JavaRoutes {
    private JavaRoutes() {}

    static FutureClient partnersThroughProxy(FutureClient client, String proxyUrl) {
        ProxyServer proxy = new ProxyServer(proxyUrl);
        return client.derive(settings -> settings.proxy(url -> url.getHost().endsWith(".partner.test") ? proxy : null));
    }

    static CompletableFuture<Response> daemonVersion(FutureClient client, Path socketFile) {
        return client.get("http://localhost/version", request -> request.unixSocket(socketFile));
    }

    static FutureClient overSocketsOf(FutureClient client, SocketFactory factory) {
        return client.derive(settings -> settings.connector(endpoint -> {
            Socket socket = factory.createSocket(endpoint.getHost(), endpoint.getPort());
            FutureByteStream stream = FutureByteStream.of(socket.getInputStream(), socket.getOutputStream());
            return CompletableFuture.completedFuture(stream);
        }));
    }

    static FutureClient pipelined(FutureClient client) {
        return client.derive(settings -> settings.pipelineDepth(8));
    }
}
