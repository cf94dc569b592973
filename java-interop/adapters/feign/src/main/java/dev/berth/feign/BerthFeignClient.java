package dev.berth.feign;

import dev.berth.HttpClient;
import dev.berth.futures.FutureClient;
import dev.berth.futures.FutureResponse;
import dev.berth.message.HttpException;
import dev.berth.message.Request;
import feign.AsyncClient;
import feign.Client;
import feign.FeignException;
import feign.Request.Options;
import feign.Response;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Sends the calls of {@code Feign} and {@code AsyncFeign} through a Berth client. Each request's {@link Options} take
 * the place of that client's {@code connectTimeout}, {@code readTimeout} and {@code followRedirects}.
 *
 * <p>Feign retries after any {@link IOException}. So if a request is not safe to repeat and the server may have acted
 * on it, its failure is a plain {@link FeignException}, with the {@code IOException} as its cause.
 */
public final class BerthFeignClient implements Client, AsyncClient<Object> {
    /** How long a response that nobody reads or closes may keep other calls from its slot. */
    private static final Duration UNREAD_SLOT_TIME = Duration.ofSeconds(1);
    private static final Set<String> IDEMPOTENT = Set.of("GET", "HEAD", "PUT", "DELETE", "OPTIONS", "TRACE", "QUERY");

    private final FutureClient client;
    private final @Nullable Boolean safeToRepeat;

    private BerthFeignClient(FutureClient client) {
        this.client = client;
        safeToRepeat = client.effectiveSettings().getSafeToRepeat();
    }

    /** A view of {@code client}, which needs no closing of its own. */
    public static BerthFeignClient of(FutureClient client) {
        Duration timeout = client.effectiveSettings().getTimeout();
        Duration unreadSlotTime = client.effectiveSettings().getUnreadSlotTime();
        return new BerthFeignClient(client.derive(settings -> settings
                .timeout(timeout == null ? Requests.NO_LIMIT : timeout)
                .unreadSlotTime(unreadSlotTime == null ? UNREAD_SLOT_TIME : unreadSlotTime)));
    }

    /** As {@link #of(FutureClient)}, for a Kotlin client. */
    public static BerthFeignClient of(HttpClient client) {
        return of(FutureClient.of(client));
    }

    /** Blocks until the head is in, and streams the body. An interrupt aborts the call, and the flag stays set. */
    @Override
    public Response execute(feign.Request request, Options options) throws IOException {
        Request outgoing = Requests.toBerth(request, options);
        if (Thread.currentThread().isInterrupted()) {
            throw new InterruptedIOException("The call was interrupted");
        }
        try {
            return Responses.streamed(request, await(client.openStream(outgoing)));
        } catch (IOException failure) {
            if (mayRepeat(outgoing, failure)) {
                throw Failures.translate(failure);
            }
            throw Failures.unrepeatable(request, outgoing, failure);
        }
    }

    /** Reads the body into memory, so that no decoder waits for the server. Cancelling the future aborts the call. */
    @Override
    public CompletableFuture<Response> execute(feign.Request request, Options options, Optional<Object> context) {
        Request outgoing = Requests.toBerth(request, options);
        CompletableFuture<dev.berth.message.Response> call = client.send(outgoing);
        CompletableFuture<Response> result = call.newIncompleteFuture();
        call.thenApply(whole -> Responses.buffered(request, whole)).whenComplete((response, wrapper) -> {
            if (wrapper == null) {
                result.complete(response);
            } else if (wrapper.getCause() instanceof IOException) {
                IOException failure = (IOException) wrapper.getCause();
                result.completeExceptionally(mayRepeat(outgoing, failure)
                        ? Failures.translate(failure)
                        : Failures.unrepeatable(request, outgoing, failure));
            } else {
                result.completeExceptionally(wrapper);
            }
        });
        result.whenComplete((response, failure) -> call.cancel(false));
        return result;
    }

    private boolean mayRepeat(Request request, IOException failure) {
        boolean isUnseen = failure instanceof HttpException && !((HttpException) failure).getServerMayHaveActed();
        return isUnseen || (safeToRepeat == null ? IDEMPOTENT.contains(request.getMethod()) : safeToRepeat);
    }

    private static FutureResponse await(CompletableFuture<FutureResponse> opening) throws IOException {
        try {
            return opening.get();
        } catch (ExecutionException wrapper) {
            Throwable cause = wrapper.getCause();
            if (cause instanceof RuntimeException) {
                throw (RuntimeException) cause;
            }
            if (cause instanceof Error) {
                throw (Error) cause;
            }
            throw cause instanceof IOException ? (IOException) cause : new IOException(cause);
        } catch (InterruptedException interrupt) {
            if (!opening.cancel(false)) {
                opening.thenAccept(FutureResponse::close);
            }
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("The call was interrupted");
        }
    }
}
