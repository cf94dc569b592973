package dev.berth.okhttp;

import dev.berth.event.CallEvent;
import dev.berth.event.CallListener;
import dev.berth.futures.RequestBuilder;
import dev.berth.message.CallObserver;
import dev.berth.message.ConnectionInfo;
import dev.berth.message.Phase;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import okhttp3.Call;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** Tells OkHttp's listener of a hop. That listener may block, so the engine's events go to the waiting thread. */
final class HopEvents {
    private static final Object DONE = new Object();

    private final MovedCall moved;
    private final Call call;
    private final Routes routes;
    private final HopConnection connection;

    private @Nullable BlockingQueue<Object> queue;
    private @Nullable Request request;
    private @Nullable InetSocketAddress resolved;
    private @Nullable InetSocketAddress connecting;
    private boolean isAcquired;
    private boolean isSendingBody;
    private volatile long bodyBytes = -1;

    HopEvents(MovedCall moved, Routes routes, HopConnection connection) {
        this.moved = moved;
        this.routes = routes;
        this.connection = connection;
        call = moved.call();
    }

    RequestBuilder follow(RequestBuilder builder) {
        queue = new LinkedBlockingQueue<>();
        Relay relay = new Relay(queue);
        return builder.observer("okhttp3.EventListener", sent -> relay);
    }

    <T> T await(CompletableFuture<T> future) throws InterruptedException, ExecutionException {
        BlockingQueue<Object> events = queue;
        queue = null;
        if (events != null) {
            future.whenComplete((value, failure) -> events.add(DONE));
            for (Object next = events.take(); next != DONE; next = events.take()) {
                tell((CallEvent) next);
            }
        }
        return future.get();
    }

    void willSend(Request sent) {
        request = sent;
    }

    void wrote(long bytes) {
        bodyBytes = bytes;
    }

    void received(Response response) {
        endRequestBody();
        moved.listener().responseHeadersStart(call);
        moved.listener().responseHeadersEnd(call, response);
        moved.listener().responseBodyStart(call);
    }

    void ended(long bytes) {
        endRequestBody();
        moved.listener().responseBodyEnd(call, bytes);
        released();
    }

    void failed(IOException failure) {
        if (connecting != null) {
            moved.listener().connectFailed(call, connecting, routes.proxy(), null, failure);
            connecting = null;
        } else if (isSendingBody) {
            moved.listener().requestFailed(call, failure);
        } else if (isAcquired) {
            moved.listener().responseFailed(call, failure);
        }
        isSendingBody = false;
        released();
    }

    void released() {
        if (isAcquired) {
            isAcquired = false;
            moved.listener().connectionReleased(call, connection);
        }
    }

    private void tell(CallEvent event) {
        switch (event.getType()) {
            case PHASE_STARTED:
                enter(Objects.requireNonNull(event.getPhase()));
                break;
            case HOST_RESOLVED:
                resolve(event.getAddresses());
                break;
            case CONNECTION_OPENED:
            case CONNECTION_REUSED:
                acquire(Objects.requireNonNull(event.getTransfer()).getConnection());
                break;
            case REQUEST_HEAD_SENT:
                moved.listener().requestHeadersEnd(call, Objects.requireNonNull(request));
                isSendingBody = request.body() != null;
                if (isSendingBody) {
                    moved.listener().requestBodyStart(call);
                }
                break;
            default:
                break;
        }
    }

    private void enter(Phase phase) {
        if (phase == Phase.DNS) {
            moved.listener().dnsStart(call, routes.peer().getHostString());
        } else if (phase == Phase.CONNECT) {
            connecting = resolved == null ? routes.peer() : resolved;
            moved.listener().connectStart(call, connecting, routes.proxy());
        } else if (phase == Phase.TLS) {
            moved.listener().secureConnectStart(call);
        } else if (phase == Phase.SEND) {
            moved.listener().requestHeadersStart(call);
        } else if (phase == Phase.HEADERS) {
            endRequestBody();
        }
    }

    private void resolve(List<InetAddress> addresses) {
        resolved = new InetSocketAddress(addresses.get(0), routes.peer().getPort());
        moved.listener().dnsEnd(call, routes.peer().getHostString(), addresses);
    }

    private void acquire(@Nullable ConnectionInfo info) {
        connection.acquired(info);
        if (connecting != null) {
            connecting = null;
            if (routes.url().isHttps()) {
                moved.listener().secureConnectEnd(call, connection.knownHandshake());
            }
            moved.listener().connectEnd(
                    call, connection.route().socketAddress(), routes.proxy(), connection.protocol());
        }
        if (!isAcquired) {
            isAcquired = true;
            moved.listener().connectionAcquired(call, connection);
        }
    }

    private void endRequestBody() {
        if (isSendingBody && bodyBytes >= 0) {
            isSendingBody = false;
            moved.listener().requestBodyEnd(call, bodyBytes);
        }
    }

    /** The engine holds this, and must not thereby keep a leaked response from being collected. */
    private static final class Relay extends CallObserver.Call implements CallListener {
        private final WeakReference<BlockingQueue<Object>> queue;

        Relay(BlockingQueue<Object> queue) {
            this.queue = new WeakReference<>(queue);
        }

        @Override
        public void onEvent(CallEvent event) {
            BlockingQueue<Object> events = queue.get();
            if (events != null) {
                events.add(event);
            }
        }
    }
}
