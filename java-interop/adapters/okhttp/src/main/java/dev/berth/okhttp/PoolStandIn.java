package dev.berth.okhttp;

import dev.berth.futures.FutureClient;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.SocketFactory;
import okhttp3.Address;
import okhttp3.Authenticator;
import okhttp3.ConnectionPool;
import okhttp3.Dns;
import okhttp3.Protocol;
import okhttp3.Route;
import okhttp3.internal.connection.RealConnection;
import okhttp3.internal.proxy.NullProxySelector;

/** Stands for Berth's connections in OkHttp's pool, as the socket of one idle entry that {@code evictAll} closes. */
final class PoolStandIn extends Socket {
    private static final Map<ConnectionPool, PoolStandIn> BY_POOL = new WeakHashMap<>();

    private final Set<FutureClient> engines = Collections.newSetFromMap(new WeakHashMap<>());
    private final AtomicBoolean isInPool = new AtomicBoolean();
    private final Object delegate;
    private final RealConnection entry;

    private PoolStandIn(ConnectionPool pool) {
        super(Proxy.NO_PROXY);
        delegate = Internals.delegateOf(pool);
        entry = Internals.newConnection(delegate, nowhere(), this);
        entry.setNoNewExchanges(true);
    }

    /** The one stand-in of {@code pool}, which from now on evicts from {@code engine} too. */
    static PoolStandIn of(ConnectionPool pool, FutureClient engine) {
        synchronized (BY_POOL) {
            PoolStandIn standIn = BY_POOL.computeIfAbsent(pool, PoolStandIn::new);
            standIn.engines.add(engine);
            return standIn;
        }
    }

    /** Call it whenever there may be a new connection. Returning within {@code close} could make evictAll endless. */
    void enterPool() {
        if (!isInPool.get() && isInPool.compareAndSet(false, true)) {
            Internals.addIdle(delegate, entry);
        }
    }

    @Override
    public void close() {
        isInPool.set(false);
        FutureClient[] all;
        synchronized (BY_POOL) {
            all = engines.toArray(new FutureClient[0]);
        }
        for (FutureClient engine : all) {
            engine.evictAll();
        }
    }

    private static Route nowhere() {
        Address address = new Address(
                "berth.invalid", 1, Dns.SYSTEM, SocketFactory.getDefault(), null, null, null, Authenticator.NONE, null,
                Collections.singletonList(Protocol.HTTP_1_1), Collections.emptyList(), NullProxySelector.INSTANCE);
        return new Route(address, Proxy.NO_PROXY, InetSocketAddress.createUnresolved(address.url().host(), 1));
    }
}
