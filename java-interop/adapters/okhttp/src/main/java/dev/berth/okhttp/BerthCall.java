package dev.berth.okhttp;

import dev.berth.futures.FutureResponse;
import dev.berth.message.Phase;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import kotlin.jvm.JvmClassMappingKt;
import kotlin.jvm.functions.Function0;
import kotlin.reflect.KClass;
import okhttp3.Call;
import okhttp3.Callback;
import okhttp3.EventListener;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** One request and its response, from the start to the end of the response's body. */
final class BerthCall implements Call, BodyOwner {
    private final Calls calls;
    private final Request request;
    private final Listeners listeners = new Listeners();
    private final Map<Class<?>, Object> computedTags = new ConcurrentHashMap<>();
    private final AtomicBoolean isExecuted = new AtomicBoolean();
    private final AtomicBoolean isCanceled = new AtomicBoolean();
    private final AtomicBoolean hasEnded = new AtomicBoolean();
    private final CallTimeout timeout = new CallTimeout(this::expire);

    private volatile @Nullable CompletableFuture<FutureResponse> opening;
    private volatile boolean hasTimedOut;
    private volatile boolean hasStalled;
    private volatile @Nullable OpenResponse watched;
    private long startedAtMillis;

    BerthCall(Calls calls, Request request) {
        this.calls = calls;
        this.request = request;
        timeout.timeout(calls.timeoutNanos(), TimeUnit.NANOSECONDS);
    }

    @Override
    public Request request() {
        return request;
    }

    @Override
    public Response execute() throws IOException {
        begin();
        try {
            if (Thread.currentThread().isInterrupted()) {
                throw Failures.interrupted();
            }
            return respond(open(true, false).get());
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
            throw fail(Failures.interrupted());
        } catch (IOException | ExecutionException | RuntimeException failure) {
            IOException reported = fail(failure);
            if (!isCanceled() && !hasStalled) {
                Failures.throwIfUnchecked(failure);
            }
            throw reported;
        }
    }

    @Override
    public void enqueue(Callback callback) {
        Objects.requireNonNull(callback, "callback");
        boolean isTimed = begin();
        CompletableFuture<FutureResponse> future;
        try {
            future = open(false, isTimed);
        } catch (IOException | RuntimeException failure) {
            future = Callbacks.failed(failure);
        }
        Callbacks.whenComplete(future, calls.executor(), (opened, failure) -> deliver(callback, opened, failure));
    }

    @Override
    public void cancel() {
        if (isCanceled.compareAndSet(false, true)) {
            release();
            listeners.tell(listener -> listener.canceled(this));
        }
    }

    @Override
    public boolean isExecuted() {
        return isExecuted.get();
    }

    @Override
    public boolean isCanceled() {
        return isCanceled.get();
    }

    @Override
    public CallTimeout timeout() {
        return timeout;
    }

    @Override
    public void addEventListener(EventListener listener) {
        listeners.add(Objects.requireNonNull(listener, "listener"));
    }

    @Override
    public <T> @Nullable T tag(KClass<T> type) {
        return tag(JvmClassMappingKt.getJavaObjectType(type));
    }

    @Override
    public <T> @Nullable T tag(Class<? extends T> type) {
        T given = request.tag(type);
        return given != null ? given : type.cast(computedTags.get(type));
    }

    @Override
    public <T> T tag(KClass<T> type, Function0<? extends T> computeIfAbsent) {
        return tag(JvmClassMappingKt.getJavaObjectType(type), computeIfAbsent);
    }

    @Override
    public <T> T tag(Class<T> type, Function0<? extends T> computeIfAbsent) {
        T present = tag(type);
        if (present != null) {
            return present;
        }
        // OkHttp promises that no lock is held meanwhile, which rules out the map's own computeIfAbsent.
        T computed = computeIfAbsent.invoke();
        Object earlier = computedTags.putIfAbsent(type, computed);
        return earlier == null ? computed : type.cast(earlier);
    }

    @Override
    public Call clone() {
        return new BerthCall(calls, request);
    }

    @Override
    public void succeed(long bodyBytes) {
        if (end()) {
            listeners.tell(listener -> listener.responseBodyEnd(this, bodyBytes));
            listeners.tell(listener -> listener.callEnd(this));
        }
    }

    @Override
    public void stall() {
        hasStalled = true;
        release();
    }

    @Override
    public IOException fail(Throwable failure) {
        IOException thrown = reportOf(failure);
        release();
        if (end()) {
            listeners.tell(listener -> listener.callFailed(this, thrown));
        }
        return thrown;
    }

    private IOException reportOf(Throwable failure) {
        if (hasTimedOut) {
            return Failures.timedOut(Failures.canceled(failure));
        }
        if (hasStalled) {
            return Failures.stalled(Failures.originOf(failure));
        }
        return isCanceled() ? Failures.canceled(failure) : Failures.translate(failure);
    }

    private void expire() {
        hasTimedOut = true;
        cancel();
    }

    /** Says whether the call has a time limit. */
    private boolean begin() {
        if (!isExecuted.compareAndSet(false, true)) {
            throw new IllegalStateException("Already Executed");
        }
        OpenResponse.reportLeaks();
        startedAtMillis = System.currentTimeMillis();
        listeners.tell(listener -> listener.callStart(this));
        return timeout.start();
    }

    private CompletableFuture<FutureResponse> open(boolean mayBlock, boolean followsPhases) throws IOException {
        requireWanted();
        CompletableFuture<FutureResponse> future = calls.open(this, mayBlock, followsPhases);
        opening = future;
        if (isCanceled() || hasStalled) {
            release();
        }
        return future;
    }

    private Response respond(FutureResponse opened) throws IOException {
        watched = OpenResponse.watch(this, null);
        requireWanted();
        timeout.follow(Phase.BODY);
        listeners.tell(listener -> listener.responseHeadersStart(this));
        StreamedBody body = new StreamedBody(this, opened);
        Response response = Responses.of(request, opened.getHead(), body, startedAtMillis);
        listeners.tell(listener -> listener.responseHeadersEnd(this, response));
        listeners.tell(listener -> listener.responseBodyStart(this));
        if (body.contentLength() == 0) {
            succeed(0);
        }
        return response;
    }

    private void deliver(Callback callback, @Nullable FutureResponse opened, @Nullable Throwable failure) {
        if (opened == null) {
            callback.onFailure(this, fail(Objects.requireNonNull(failure)));
            return;
        }
        Response response;
        try {
            response = respond(opened);
        } catch (IOException | RuntimeException refusal) {
            callback.onFailure(this, fail(refusal));
            return;
        }
        try {
            callback.onResponse(this, response);
        } catch (IOException thrown) {
            response.close();
            Callbacks.log(request, thrown);
        } catch (RuntimeException | Error thrown) {
            fail(thrown);
            throw thrown;
        }
    }

    private void requireWanted() {
        if (isCanceled()) {
            throw new CancellationException();
        }
    }

    /** Frees the slot and the connection, whether or not the response has come. */
    private void release() {
        stopWatching();
        CompletableFuture<FutureResponse> future = opening;
        if (future != null && !future.cancel(false)) {
            future.thenAccept(FutureResponse::close);
        }
    }

    private void stopWatching() {
        OpenResponse response = watched;
        if (response != null) {
            response.forget();
        }
    }

    private boolean end() {
        stopWatching();
        timeout.stop();
        return hasEnded.compareAndSet(false, true);
    }
}
