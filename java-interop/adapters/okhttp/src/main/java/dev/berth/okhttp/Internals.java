package dev.berth.okhttp;

import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import okhttp3.Call;
import okhttp3.ConnectionPool;
import okhttp3.Dns;
import okhttp3.EventListener;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import okhttp3.Response;
import okhttp3.Route;
import okhttp3.internal.concurrent.TaskRunner;
import okhttp3.internal.connection.RealCall;
import okhttp3.internal.connection.RealConnection;
import okhttp3.internal.connection.RealConnectionPool;
import okhttp3.internal.http.RealInterceptorChain;
import org.jspecify.annotations.Nullable;

/** The fields and methods of OkHttp that are reached by reflection. The rules in berth-okhttp.pro keep them. */
final class Internals {
    /** Whether an interceptor can change more than timeouts. This and the next four came during OkHttp 5. */
    static final boolean CHAIN_HAS_SETTINGS = has(Interceptor.Chain.class, "getDns");
    static final boolean CALL_ADDS_LISTENERS = has(Call.class, "addEventListener");
    static final boolean RESPONSE_HAS_SOCKET = has(Response.class, "socket");
    static final boolean CLIENT_HAS_FAST_FALLBACK = has(OkHttpClient.class, "fastFallback");
    static final boolean DNS_HAS_RECORDS = has(Dns.class, "newCall");

    private static final Field INTERCEPTORS = field(RealInterceptorChain.class, "interceptors");
    private static final Field LISTENER = field(RealCall.class, "eventListener");
    private static final Field IS_BODY_OPEN = field(RealCall.class, "responseBodyOpen");
    private static final Field IS_IN_CHAIN = field(RealCall.class, "expectMoreExchanges");
    private static final Field EXCHANGE = field(Response.Builder.class, "exchange");
    private static final Field POOL = field(ConnectionPool.class, "delegate");
    private static final Field MAX_IDLE = field(RealConnectionPool.class, "maxIdleConnections");
    private static final Field KEEP_ALIVE = field(RealConnectionPool.class, "keepAliveDurationNs");
    private static final Field CONNECTIONS = field(RealConnectionPool.class, "connections");
    private static final Field IDLE_AT = field(RealConnection.class, "idleAtNs");
    private static final Method CALL_DONE = callDone();

    private Internals() {}

    /** Throws a {@link LinkageError} if this OkHttp lacks any of it. */
    static void load() {
        Objects.requireNonNull(CALL_DONE);
    }

    /** The steps of the call at hand, in a list that is that call's alone. */
    @SuppressWarnings("unchecked")
    static List<Interceptor> stepsOf(Interceptor.Chain chain) {
        return (List<Interceptor>) get(INTERCEPTORS, chain);
    }

    static EventListener listenerOf(RealCall call) {
        return (EventListener) get(LISTENER, call);
    }

    static void setListener(RealCall call, EventListener listener) {
        set(LISTENER, call, listener);
    }

    /** Keeps {@code call} and its timeout running after its interceptors have returned. */
    static void openBody(RealCall call) {
        synchronized (call) {
            set(IS_BODY_OPEN, call, true);
        }
    }

    /** Ends {@code call} unless its interceptors are still at work, and gives the failure that it then reports. */
    static @Nullable IOException closeBody(RealCall call, @Nullable IOException failure) {
        synchronized (call) {
            set(IS_BODY_OPEN, call, false);
            if ((Boolean) get(IS_IN_CHAIN, call)) {
                return failure;
            }
        }
        try {
            return (IOException) CALL_DONE.invoke(call, failure);
        } catch (InvocationTargetException fromListener) {
            throw Failures.undeclared(fromListener.getCause());
        } catch (IllegalAccessException refusal) {
            throw new IllegalStateException(refusal);
        }
    }

    static void setExchange(Response.Builder response, Object exchange) {
        set(EXCHANGE, response, exchange);
    }

    static Object delegateOf(ConnectionPool pool) {
        return get(POOL, pool);
    }

    static int maxIdleOf(ConnectionPool pool) {
        return (Integer) get(MAX_IDLE, delegateOf(pool));
    }

    static Duration keepAliveOf(ConnectionPool pool) {
        return Duration.ofNanos((Long) get(KEEP_ALIVE, delegateOf(pool)));
    }

    /** A connection that can only be closed. The constructor varies with the release, so arguments go by type. */
    static RealConnection newConnection(Object pool, Route route, Socket socket) {
        List<Object> known = new ArrayList<>(
                Arrays.<Object>asList(pool, route, socket, TaskRunner.INSTANCE, Protocol.HTTP_1_1));
        if (Responses.IS_OKHTTP_5) {
            known.add(get(field(RealConnectionPool.class, "connectionListener"), pool));
        }
        Constructor<?> constructor = RealConnection.class.getConstructors()[0];
        Object[] arguments = Arrays.stream(constructor.getParameterTypes()).map(it -> pick(it, known)).toArray();
        try {
            RealConnection connection = (RealConnection) constructor.newInstance(arguments);
            if (!Responses.IS_OKHTTP_5) {
                set(field(RealConnection.class, "socket"), connection, socket);
            }
            return connection;
        } catch (ReflectiveOperationException unknown) {
            throw new LinkageError(constructor.toString(), unknown);
        }
    }

    /** Unlike the pool's own {@code put}, it starts no task that would evict {@code connection} in time. */
    @SuppressWarnings("unchecked")
    static void addIdle(Object pool, RealConnection connection) {
        set(IDLE_AT, connection, System.nanoTime());
        ((Collection<RealConnection>) get(CONNECTIONS, pool)).add(connection);
    }

    private static @Nullable Object pick(Class<?> type, List<Object> known) {
        if (type.isInterface()) {
            return java.lang.reflect.Proxy.newProxyInstance(
                    type.getClassLoader(), new Class<?>[] {type}, (unused, method, arguments) -> null);
        }
        return type == int.class ? Integer.valueOf(0) : known.stream().filter(type::isInstance).findAny().orElse(null);
    }

    private static Object get(Field field, Object owner) {
        try {
            return field.get(owner);
        } catch (IllegalAccessException refusal) {
            throw new IllegalStateException(refusal);
        }
    }

    private static void set(Field field, Object owner, Object value) {
        try {
            field.set(owner, value);
        } catch (IllegalAccessException refusal) {
            throw new IllegalStateException(refusal);
        }
    }

    private static boolean has(Class<?> type, String method) {
        return Arrays.stream(type.getMethods()).anyMatch(it -> it.getName().equals(method));
    }

    private static Field field(Class<?> type, String name) {
        try {
            Field field = type.getDeclaredField(name);
            field.setAccessible(true);
            return field;
        } catch (NoSuchFieldException absent) {
            throw new NoSuchFieldError(type.getName() + "." + name);
        }
    }

    private static Method callDone() {
        try {
            Method method = RealCall.class.getDeclaredMethod("callDone", IOException.class);
            method.setAccessible(true);
            return method;
        } catch (NoSuchMethodException absent) {
            throw new NoSuchMethodError(absent.getMessage());
        }
    }
}
