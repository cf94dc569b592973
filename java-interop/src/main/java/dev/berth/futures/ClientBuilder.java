package dev.berth.futures;

import dev.berth.HttpClient;
import dev.berth.PoolSettings;
import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.message.ResponseHead;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Predicate;
import kotlin.Unit;
import org.jspecify.annotations.Nullable;

/** All settings of a new client: those of {@link ClientSettingsBuilder}, and those that derived clients share. */
public final class ClientBuilder extends ClientSettingsBuilder<ClientBuilder> {
    private final List<Consumer<PoolSettings>> poolChanges = new ArrayList<>();
    private @Nullable Executor executor;
    private boolean completesOnEngine;

    ClientBuilder() {}

    /**
     * The most calls in flight to one origin, whatever the protocol. Others wait in order. Default: 32 for HTTP/1, and
     * for HTTP/2 as many as the server allows, up to 256.
     */
    public ClientBuilder slotsPerHost(int value) {
        return setPool(settings -> settings.setSlotsPerHost(value));
    }

    /** The most calls in flight in all. Default: no cap. */
    public ClientBuilder maxCalls(int value) {
        return setPool(settings -> settings.setMaxCalls(value));
    }

    /** The most calls that may wait for a slot; one more fails at once. Default: no bound. */
    public ClientBuilder maxWaiters(int value) {
        return setPool(settings -> settings.setMaxWaiters(value));
    }

    /** How long a connection stays parked, unless the server allows less. Zero parks none. Default: 30 s. */
    public ClientBuilder maxIdleTime(Duration value) {
        return setPool(settings -> settings.setMaxIdleTime(value));
    }

    /** The most parked connections over all hosts. The one that has idled longest goes first. Default: 256. */
    public ClientBuilder maxIdleConnections(int value) {
        return setPool(settings -> settings.setMaxIdleConnections(value));
    }

    /** A connection older than this takes no more requests. Default: no limit. */
    public ClientBuilder maxConnectionAge(Duration value) {
        return setPool(settings -> settings.setMaxConnectionAge(value));
    }

    /** The most requests on one connection. Default: no limit. */
    public ClientBuilder maxConnectionUses(int value) {
        return setPool(settings -> settings.setMaxConnectionUses(value));
    }

    /** Asked after each response whether its connection may be used again. It runs in the engine: never block. */
    public ClientBuilder keepConnectionIf(Predicate<ResponseHead> value) {
        return setPool(settings -> settings.setKeepConnectionIf(value));
    }

    /** How long a host's addresses are remembered. Default: 10 s. */
    public ClientBuilder dnsCacheTime(Duration value) {
        return setPool(settings -> settings.setDnsCacheTime(value));
    }

    /** Whether new connections take a host's addresses in turn, passing over one that has failed. Default: false. */
    public ClientBuilder spreadConnections(boolean value) {
        return setPool(settings -> settings.setSpreadConnections(value));
    }

    /**
     * Runs dependent stages, handlers, interceptors, listeners, token sources, connectors, parsers, body writers and
     * subscribers. The client never shuts it down. A task that it rejects, or would run on the submitting thread, goes
     * to the default instead: a small pool that grows while its threads are blocked.
     */
    public ClientBuilder executor(Executor value) {
        executor = Objects.requireNonNull(value, "executor");
        return this;
    }

    /** How many threads do the I/O. A connection stays with one. Default: half the cores, from 1 to 4. */
    public ClientBuilder engineThreads(int value) {
        return setPool(settings -> settings.setEngineThreads(value));
    }

    /**
     * Whether futures complete on the threads that do the I/O, which saves a hand-over for each call. Their dependent
     * stages then <b>must not block or compute for long</b>, since other calls wait meanwhile. Handlers, interceptors
     * and listeners stay on the executor. Default: false.
     */
    public ClientBuilder completeOnEngineThreads(boolean value) {
        completesOnEngine = value;
        return this;
    }

    /** A new client. Throws {@link IllegalArgumentException} if a setting is invalid. */
    public FutureClient build() {
        CallbackExecutor callbacks = new CallbackExecutor(executor, completesOnEngine);
        HttpClient client = new HttpClient(settings -> {
            applyTo(settings, callbacks);
            poolChanges.forEach(change -> change.accept(settings));
            return Unit.INSTANCE;
        });
        return new FutureClient(client, callbacks, true);
    }

    @Override
    ClientBuilder self() {
        return this;
    }

    private ClientBuilder setPool(Consumer<PoolSettings> change) {
        poolChanges.add(change);
        return this;
    }
}
