package dev.berth.futures;

import dev.berth.chain.Interceptor;
import dev.berth.futures.internal.CallFuture;
import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.futures.internal.CallerContext;
import dev.berth.futures.internal.QueuedProgress;
import dev.berth.futures.internal.UserCode;
import dev.berth.message.ByteSink;
import dev.berth.message.Request;
import dev.berth.message.RequestBodies;
import dev.berth.message.RequestBody;
import dev.berth.message.Response;
import dev.berth.message.StreamedResponse;
import java.io.OutputStream;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import kotlin.coroutines.Continuation;
import kotlinx.coroutines.future.FutureKt;
import org.jspecify.annotations.Nullable;

/** One run of a {@link FutureInterceptor}. What it leaves under way is cancelled when it has answered. */
final class InterceptorAdapter implements FutureInterceptor.Chain {
    private final Interceptor.Chain chain;
    private final CallbackExecutor callbacks;
    private final CallerContext callerContext;
    private final CompletableFuture<StreamedResponse> answer = new CompletableFuture<>();

    private InterceptorAdapter(Interceptor.Chain chain, Continuation<?> caller) {
        this.chain = chain;
        callbacks = CallbackExecutor.of(caller);
        callerContext = new CallerContext(caller);
    }

    static Interceptor adapt(FutureInterceptor interceptor) {
        Objects.requireNonNull(interceptor, "interceptor");
        return (request, chain, caller) -> {
            InterceptorAdapter run = new InterceptorAdapter(chain, caller);
            UserCode.<FutureResponse, StreamedResponse>start(run.callbacks, run.answer,
                    () -> run.callerContext.around(() -> interceptor.intercept(request, run)), FutureResponse::unwrap);
            return FutureKt.await(run.answer, caller);
        };
    }

    @Override
    public CompletableFuture<FutureResponse> proceed(Request request) {
        requireUnanswered();
        Request ready = QueuedProgress.applyTo(request, callbacks);
        return endingWithAnswer(
                callerContext.around(() -> FutureResponse.of(callbacks, caller -> chain.proceed(ready, caller))));
    }

    @Override
    public FutureResponse respond(Response response) {
        return new FutureResponse(new StreamedResponse(response), callbacks);
    }

    @Override
    public CompletableFuture<@Nullable Void> writeTo(RequestBody body, OutputStream output) {
        requireUnanswered();
        ByteSink sink = UserCode.sinkOf(callbacks, output);
        return endingWithAnswer(CallFuture.ofVoid(callbacks, caller -> RequestBodies.writeTo(body, sink, caller)));
    }

    private void requireUnanswered() {
        if (answer.isDone()) {
            throw new IllegalStateException("The interceptor has already answered, or its call has ended");
        }
    }

    private <T extends @Nullable Object> CompletableFuture<T> endingWithAnswer(CompletableFuture<T> step) {
        answer.whenComplete((response, failure) -> {
            if (!step.isDone()) {
                callbacks.execute(() -> step.cancel(false));
            }
        });
        return step;
    }
}
