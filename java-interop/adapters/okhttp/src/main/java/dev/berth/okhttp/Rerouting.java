package dev.berth.okhttp;

import dev.berth.futures.FutureClient;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Response;
import okhttp3.internal.connection.ConnectInterceptor;
import okhttp3.internal.connection.RealCall;
import okhttp3.internal.http.CallServerInterceptor;
import okhttp3.internal.http.RetryAndFollowUpInterceptor;
import org.jspecify.annotations.Nullable;

/**
 * The first interceptor of a moved client. In each call's list of steps it replaces the three that use OkHttp's
 * connections. The app's interceptors, and OkHttp's steps for cookies, gzip and the cache, stay where they are.
 */
final class Rerouting implements Interceptor {
    private static final int MAX_TRANSPORTS = 64;

    private final @Nullable FutureClient shared;
    private final Map<List<Object>, Transport> transports = new ConcurrentHashMap<>();

    Rerouting(@Nullable FutureClient shared) {
        this.shared = shared;
    }

    @Override
    public Response intercept(Chain chain) throws IOException {
        RealCall call = (RealCall) chain.call();
        // OkHttp 4 takes a WebSocket only from a connection of its own.
        if (!call.getForWebSocket() || Internals.RESPONSE_HAS_SOCKET) {
            reroute(call, Internals.stepsOf(chain));
        }
        return chain.proceed(chain.request());
    }

    Transport transportOf(OkHttpClient settings) {
        List<Object> key = Transport.keyOf(settings);
        Transport known = transports.get(key);
        if (known != null) {
            return known;
        }
        if (transports.size() >= MAX_TRANSPORTS) {
            transports.clear();
        }
        return transports.computeIfAbsent(key, absent -> new Transport(settings, shared));
    }

    private void reroute(RealCall call, List<Interceptor> steps) {
        int followUps = call.getClient().interceptors().size();
        if (steps.get(followUps) instanceof FollowUps) {
            return;
        }
        int last = steps.size() - 1;
        int connect = last - 1 - (call.getForWebSocket() ? 0 : call.getClient().networkInterceptors().size());
        if (!(steps.get(followUps) instanceof RetryAndFollowUpInterceptor
                && steps.get(connect) instanceof ConnectInterceptor
                && steps.get(last) instanceof CallServerInterceptor)) {
            throw new IllegalStateException("Berth does not know the steps of this OkHttp: " + steps);
        }
        MovedCall moved = new MovedCall(call, this);
        steps.set(followUps, new FollowUps(moved));
        steps.set(connect, moved::beginHop);
        for (int index = connect + 1; index < last; index++) {
            Interceptor interceptor = steps.get(index);
            steps.set(index, chain -> NetworkChain.run(interceptor, chain, moved.hop().connection()));
        }
        steps.set(last, chain -> moved.hop().send(chain.request()));
    }
}
