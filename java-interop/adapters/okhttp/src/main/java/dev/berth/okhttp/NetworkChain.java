package dev.berth.okhttp;

import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Objects;
import okhttp3.Connection;
import okhttp3.HttpUrl;
import okhttp3.Interceptor;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** OkHttp's chain with a connection, and with the rules of one. A proxy, since each OkHttp adds to the interface. */
final class NetworkChain implements InvocationHandler {
    private final Interceptor interceptor;
    private final Interceptor.Chain chain;
    private final Connection connection;
    private int proceeded;

    private NetworkChain(Interceptor interceptor, Interceptor.Chain chain, Connection connection) {
        this.interceptor = interceptor;
        this.chain = chain;
        this.connection = connection;
    }

    static Response run(Interceptor interceptor, Interceptor.Chain chain, Connection connection) throws IOException {
        NetworkChain handler = new NetworkChain(interceptor, chain, connection);
        Response response = interceptor.intercept((Interceptor.Chain) java.lang.reflect.Proxy.newProxyInstance(
                Interceptor.Chain.class.getClassLoader(), new Class<?>[] {Interceptor.Chain.class}, handler));
        handler.require(handler.proceeded == 1, "call proceed() exactly once");
        return response;
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments) throws Throwable {
        String name = method.getName();
        if (name.equals("connection")) {
            return connection;
        }
        if (name.equals("proceed")) {
            return proceed((Request) Objects.requireNonNull(arguments)[0]);
        }
        require(!name.startsWith("with"), "leave timeouts and other settings as they are");
        try {
            return method.invoke(chain, arguments);
        } catch (InvocationTargetException wrapper) {
            throw wrapper.getCause();
        }
    }

    private Response proceed(Request request) throws IOException {
        HttpUrl from = chain.request().url();
        HttpUrl to = request.url();
        require(to.host().equals(from.host()) && to.port() == from.port(), "retain the same host and port");
        require(to.isHttps() == from.isHttps(), "retain the same scheme");
        require(++proceeded == 1, "call proceed() exactly once");
        return chain.proceed(request);
    }

    private void require(boolean holds, String rule) {
        if (!holds) {
            throw new IllegalStateException("network interceptor " + interceptor + " must " + rule);
        }
    }
}
