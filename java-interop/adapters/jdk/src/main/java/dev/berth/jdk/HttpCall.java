package dev.berth.jdk;

import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureResponse;
import dev.berth.futures.ResponsePublisher;
import dev.berth.message.Request;
import dev.berth.message.Response;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.BodySubscriber;
import java.net.http.HttpResponse.BodySubscribers;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;

/** One call, from its request to the end of its body, which may come long after its result. */
final class HttpCall<T extends @Nullable Object> implements OpenCalls.Abortable {
    /** What {@code ofString} and {@code ofByteArray} use. It shows nothing until it has everything. */
    private static final Class<?> GATHERING_SUBSCRIBER = BodySubscribers.ofByteArray().getClass();
    private static final int MAX_GATHERED_BYTES = 1 << 20;

    private final HttpRequest request;
    private final BodyHandler<T> handler;
    private final Executor executor;
    private final CompletableFuture<HttpResponse<T>> result;

    /** Completes when the body has ended or was given up. Failing it stops whatever step is under way. */
    private final CompletableFuture<@Nullable Void> transfer = new CompletableFuture<>();
    private volatile @Nullable HttpResponse<T> delivered;

    HttpCall(HttpRequest request, BodyHandler<T> handler, Executor executor) {
        this.request = Objects.requireNonNull(request, "request");
        this.handler = Objects.requireNonNull(handler, "handler");
        this.executor = executor;
        result = new CancellingFuture<>(executor);
        result.whenComplete((response, failure) -> {
            if (failure != null || response == null || response != delivered) {
                transfer.completeExceptionally(new IOException("The call was aborted", failure));
            }
        });
    }

    CompletableFuture<HttpResponse<T>> enqueue(FutureClient client, OpenCalls calls) {
        try {
            open(client, calls).whenComplete((response, failure) -> {
                if (failure == null) {
                    receive(response, false);
                } else {
                    // The thread that aborted the call is not for user code.
                    executor.execute(() -> receiveFailure(failure));
                }
            });
        } catch (IOException refusal) {
            fail(refusal);
        }
        return result;
    }

    /** This thread takes the head, and a small body, straight from the engine. */
    HttpResponse<T> execute(FutureClient client, OpenCalls calls) throws IOException, InterruptedException {
        try {
            awaitHead(open(client, calls));
            return result.get();
        } catch (ExecutionException wrapper) {
            throw Failures.toThrow(wrapper.getCause());
        } catch (InterruptedException interrupt) {
            transfer.cancel(false);
            throw interrupt;
        }
    }

    @Override
    public void abort(IOException reason) {
        transfer.completeExceptionally(reason);
        executor.execute(() -> fail(reason));
    }

    private CompletableFuture<FutureResponse> open(FutureClient client, OpenCalls calls) throws IOException {
        Request outgoing = Requests.toBerth(request);
        Runnable leave = calls.add(this);
        CompletableFuture<FutureResponse> opening;
        try {
            opening = client.openStream(outgoing);
        } catch (RuntimeException | Error failure) {
            leave.run();
            throw failure;
        }
        transfer.whenComplete((none, failure) -> {
            leave.run();
            if (failure != null) {
                opening.completeExceptionally(failure);
                opening.thenAccept(FutureResponse::close);
            }
        });
        return opening;
    }

    private void awaitHead(CompletableFuture<FutureResponse> opening) throws InterruptedException {
        try {
            receive(opening.get(), true);
        } catch (ExecutionException wrapper) {
            receiveFailure(wrapper.getCause());
        }
    }

    /** To the JDK, a proxy's demand for a login is the call's response. */
    private void receiveFailure(Throwable failure) {
        Response demand = Failures.proxyChallengeOf(failure);
        if (demand == null) {
            fail(failure);
            return;
        }
        try {
            JdkResponse<@Nullable Void> head = JdkResponse.of(request, demand);
            BodySubscriber<T> subscriber = subscriberFor(head);
            transfer.complete(null);
            BodyPublishers.ofByteArray(demand.bytes()).subscribe(new BodyRelay(subscriber, () -> {}));
            awaitBody(head, subscriber);
        } catch (Throwable thrown) {
            fail(thrown);
        }
    }

    private BodySubscriber<T> subscriberFor(JdkResponse<?> head) {
        return Objects.requireNonNull(handler.apply(head), "The handler gave null");
    }

    private void receive(FutureResponse response, boolean mayBlock) {
        try {
            JdkResponse<@Nullable Void> head = JdkResponse.of(request, response.getHead());
            BodySubscriber<T> subscriber = subscriberFor(head);
            Long length = response.getLength();
            if (subscriber.getClass() != GATHERING_SUBSCRIBER || length == null || length > MAX_GATHERED_BYTES) {
                stream(response, head, subscriber);
            } else if (mayBlock) {
                giveWhole(response.bytes().get(), head, subscriber);
            } else {
                response.bytes().thenAccept(bytes -> giveWhole(bytes, head, subscriber)).exceptionally(failure -> {
                    fail(failure);
                    return null;
                });
            }
        } catch (InterruptedException interrupt) {
            // The wait for the result throws it again.
            Thread.currentThread().interrupt();
        } catch (Throwable failure) {
            fail(failure);
        }
    }

    /** A small body in one piece spares a hand-over and a copy for each of several. */
    private void giveWhole(byte[] bytes, JdkResponse<?> head, BodySubscriber<T> subscriber) {
        transfer.complete(null);
        subscriber.onSubscribe(NoBackPressure.INSTANCE);
        subscriber.onNext(List.of(ByteBuffer.wrap(bytes)));
        subscriber.onComplete();
        awaitBody(head, subscriber);
    }

    private void stream(FutureResponse response, JdkResponse<?> head, BodySubscriber<T> subscriber) {
        ResponsePublisher<ByteBuffer> chunks = ResponsePublisher.chunks(response);
        CompletableFuture<@Nullable Void> completion = chunks.completion();
        chunks.subscribe(new BodyRelay(subscriber, () -> transfer.complete(null)));
        completion.whenComplete((none, failure) -> {
            if (failure == null) {
                transfer.complete(null);
            } else {
                executor.execute(() -> fail(failure));
            }
        });
        transfer.whenComplete((none, failure) -> {
            if (failure != null) {
                completion.completeExceptionally(failure);
            }
        });
        // A mapping subscriber may block in getBody() until bytes come, as Spring's for gzip does.
        executor.execute(() -> awaitBody(head, subscriber));
    }

    private void awaitBody(JdkResponse<?> head, BodySubscriber<T> subscriber) {
        try {
            CompletableFuture<T> value = subscriber.getBody().toCompletableFuture();
            boolean isReady = value.isDone();
            value.whenComplete((body, failure) -> {
                Runnable finish = failure == null ? () -> succeed(head.withBody(body)) : () -> fail(failure);
                // Inside a signal to the subscriber, a stage that waits for more of the body would wait for ever.
                if (isReady || transfer.isDone()) {
                    finish.run();
                } else {
                    executor.execute(finish);
                }
            });
        } catch (Throwable failure) {
            fail(failure);
        }
    }

    private void succeed(HttpResponse<T> response) {
        delivered = response;
        result.complete(response);
    }

    /** The JDK's stages see a CompletionException, and callers ask for its cause. */
    private void fail(Throwable failure) {
        transfer.completeExceptionally(failure);
        result.completeExceptionally(new CompletionException(Failures.toJdk(failure)));
    }

    /** The gathering subscriber asks for everything, and never cancels. */
    private enum NoBackPressure implements Flow.Subscription {
        INSTANCE;

        @Override
        public void request(long count) {}

        @Override
        public void cancel() {}
    }
}
