package dev.berth.futures;

import java.net.InetSocketAddress;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntSupplier;
import org.eclipse.jetty.http2.server.HTTP2CServerConnectionFactory;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;

/** One instance of a service, for HTTP/1.1 and cleartext HTTP/2. It answers with a head alone, as it is told to. */
final class JettyInstance implements AutoCloseable {
    /** A request's path, and when it came by {@link System#nanoTime}. */
    record Arrival(String path, long nanos) {}

    final Queue<Arrival> arrivals = new ConcurrentLinkedQueue<>();
    final AtomicInteger cancelled = new AtomicInteger();
    final InetSocketAddress address;
    volatile IntSupplier delayMillis = () -> 2;
    volatile int status = 200;

    private final Server server = new Server();
    private final ServerConnector connector = new ServerConnector(
            server, 0, 1, new HttpConnectionFactory(), new HTTP2CServerConnectionFactory(new HttpConfiguration()));

    JettyInstance(String host, int port) {
        connector.setHost(host);
        connector.setPort(port);
        server.addConnector(connector);
        server.setHandler(new Handler.Abstract.NonBlocking() {
            @Override
            public boolean handle(Request request, Response response, Callback callback) {
                answer(request, response, callback);
                return true;
            }
        });
        LifeCycle.start(server);
        address = new InetSocketAddress(host, connector.getLocalPort());
        connector.setPort(address.getPort());
    }

    /** Drops its port and connections without a word, as a process that dies does. */
    void kill() {
        connector.close();
        connector.getConnectedEndPoints().forEach(EndPoint::close);
        LifeCycle.stop(server);
    }

    void revive() {
        LifeCycle.start(server);
    }

    @Override
    public void close() {
        LifeCycle.stop(server);
    }

    private void answer(Request request, Response response, Callback callback) {
        arrivals.add(new Arrival(request.getHttpURI().getPath(), System.nanoTime()));
        request.addFailureListener(failure -> cancelled.incrementAndGet());
        response.setStatus(status);
        if (response.getStatus() == 429) {
            response.getHeaders().put("Retry-After", "1");
        }
        connector.getScheduler().schedule(callback::succeeded, delayMillis.getAsInt(), TimeUnit.MILLISECONDS);
    }
}
