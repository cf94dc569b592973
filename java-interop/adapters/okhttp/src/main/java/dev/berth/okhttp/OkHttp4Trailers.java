package dev.berth.okhttp;

import dev.berth.message.ResponseHead;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationHandler;
import okhttp3.Address;
import okhttp3.EventListener;
import okhttp3.Response;
import okhttp3.internal.connection.Exchange;
import okhttp3.internal.connection.ExchangeFinder;
import okhttp3.internal.connection.RealCall;
import okhttp3.internal.http.ExchangeCodec;

/** OkHttp 4 asks a response's exchange for its trailers, so this gives it one that can do nothing else. */
final class OkHttp4Trailers {
    private static final Constructor<?> EXCHANGE = Exchange.class.getConstructors()[0];
    private static final Constructor<?> FINDER = ExchangeFinder.class.getConstructors()[0];

    private OkHttp4Trailers() {}

    static void attach(Response.Builder response, ResponseHead head, StreamedBody body, RealCall call, Address to) {
        InvocationHandler trailers = (codec, method, arguments) -> {
            if (!method.getName().equals("trailers")) {
                return null;
            }
            if (!body.isExhausted()) {
                throw new IllegalStateException("too early; can't read the trailers yet");
            }
            return Responses.headersOf(head.getTrailers());
        };
        Object codec = java.lang.reflect.Proxy.newProxyInstance(
                ExchangeCodec.class.getClassLoader(), new Class<?>[] {ExchangeCodec.class}, trailers);
        try {
            Object pool = Internals.delegateOf(call.getClient().connectionPool());
            Object finder = FINDER.newInstance(pool, to, call, EventListener.NONE);
            Internals.setExchange(response, EXCHANGE.newInstance(call, EventListener.NONE, finder, codec));
        } catch (ReflectiveOperationException unknown) {
            throw new IllegalStateException("Berth does not know the exchanges of this OkHttp", unknown);
        }
    }
}
