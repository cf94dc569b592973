package dev.berth.futures;

import dev.berth.futures.internal.CallbackExecutor;
import dev.berth.futures.internal.CallerContext;
import dev.berth.futures.internal.UserCode;
import dev.berth.message.BearerAuth;
import dev.berth.message.BearerAuths;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import kotlinx.coroutines.future.FutureKt;
import org.jspecify.annotations.Nullable;

/**
 * Bearer tokens that renew themselves: a 401 gets a new token and one more try. However many calls meet that 401, the
 * source runs once, and finishes even if they are cancelled. It has 60 s. Its failure fails them with kind AUTH.
 */
public final class BearerTokens {
    private BearerTokens() {}

    /** Credentials that ask {@code source} for their first token too. */
    public static BearerAuth renewing(FutureTokenSource source) {
        return renewing(null, source);
    }

    /** Credentials that start with {@code token}, unless that is null. */
    public static BearerAuth renewing(@Nullable String token, FutureTokenSource source) {
        Objects.requireNonNull(source, "source");
        return BearerAuths.renewing(token, caller -> {
            CallerContext callerContext = new CallerContext(caller);
            CompletableFuture<String> fetched = new CompletableFuture<>();
            UserCode.<String, String>start(CallbackExecutor.of(caller), fetched,
                    () -> callerContext.around(source::fetch),
                    value -> Objects.requireNonNull(value, "The token source gave null"));
            return FutureKt.await(fetched, caller);
        });
    }
}
