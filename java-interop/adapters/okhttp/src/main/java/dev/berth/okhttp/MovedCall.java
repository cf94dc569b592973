package dev.berth.okhttp;

import java.io.IOException;
import java.util.Objects;
import okhttp3.Call;
import okhttp3.EventListener;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Response;
import okhttp3.Route;
import okhttp3.internal.connection.RealCall;
import org.jspecify.annotations.Nullable;

/** What the replaced steps of one call share. As a listener of that call, it hears of its cancellation. */
final class MovedCall extends EventListener {
    private final RealCall call;
    private final Rerouting rerouting;

    /** OkHttp 4 has room for one listener, so there this one takes the app's place and passes its events on. */
    private final EventListener displaced;
    private final boolean isHeard;
    private OkHttpClient settings;
    private volatile @Nullable Hop hop;

    MovedCall(RealCall call, Rerouting rerouting) {
        this.call = call;
        this.rerouting = rerouting;
        settings = call.getClient();
        displaced = Internals.CALL_ADDS_LISTENERS ? NONE : Internals.listenerOf(call);
        isHeard = Internals.listenerOf(call) != NONE;
        if (Internals.CALL_ADDS_LISTENERS) {
            call.addEventListener(this);
        } else {
            Internals.setListener(call, this);
        }
    }

    RealCall call() {
        return call;
    }

    EventListener listener() {
        return Internals.CALL_ADDS_LISTENERS ? Internals.listenerOf(call) : displaced;
    }

    boolean isHeard() {
        return isHeard || (Internals.CALL_ADDS_LISTENERS && listener() != this);
    }

    /** The client, with what the interceptors have changed. Timeouts are the chain's. */
    OkHttpClient settings() {
        return settings;
    }

    /** Starts on a request, which the cache may yet answer. */
    void prepare(Interceptor.Chain chain) throws IOException {
        Hop previous = hop;
        if (previous != null && previous.isOpen()) {
            throw new IllegalStateException("cannot make a new request because the previous response is still open: "
                    + "please call response.close()");
        }
        if (call.isCanceled()) {
            throw new IOException("Canceled");
        }
        hop = null;
        settings = Internals.CHAIN_HAS_SETTINGS ? ChainSettings.applyTo(call.getClient(), chain) : call.getClient();
    }

    Response beginHop(Interceptor.Chain chain) throws IOException {
        Transport transport;
        try {
            transport = rerouting.transportOf(settings);
        } catch (IllegalArgumentException refusal) {
            // Anything unchecked would end the process from the thread of an enqueued call.
            throw new IOException(refusal.getMessage(), refusal);
        }
        hop = new Hop(this, new Routes(this, transport, chain));
        return chain.proceed(chain.request());
    }

    Hop hop() {
        return Objects.requireNonNull(hop);
    }

    /** Null if the cache answered. */
    @Nullable Route route() {
        Hop latest = hop;
        return latest == null ? null : latest.connection().route();
    }

    /** Gives up a response that will not reach the caller. */
    void abandon() {
        Hop latest = hop;
        if (latest != null) {
            latest.close();
        }
    }

    @Override
    public void canceled(Call canceled) {
        Hop latest = hop;
        if (latest != null) {
            latest.release();
        }
        displaced.canceled(canceled);
    }

    @Override
    public void callEnd(Call ended) {
        displaced.callEnd(ended);
    }

    @Override
    public void callFailed(Call failed, IOException failure) {
        displaced.callFailed(failed, failure);
    }

    @Override
    public void cacheHit(Call answered, Response response) {
        displaced.cacheHit(answered, response);
    }

    @Override
    public void cacheConditionalHit(Call answered, Response response) {
        displaced.cacheConditionalHit(answered, response);
    }

    @Override
    public void cacheMiss(Call missed) {
        displaced.cacheMiss(missed);
    }

    @Override
    public void satisfactionFailure(Call unsatisfied, Response response) {
        displaced.satisfactionFailure(unsatisfied, response);
    }
}
