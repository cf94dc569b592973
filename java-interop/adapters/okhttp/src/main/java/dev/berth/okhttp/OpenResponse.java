package dev.berth.okhttp;

import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.logging.Logger;
import okhttp3.Call;
import okhttp3.HttpUrl;
import org.jspecify.annotations.Nullable;

/** A response that its holder has yet to close. If its call is collected first, it was leaked. */
final class OpenResponse extends PhantomReference<Call> {
    private static final ReferenceQueue<Call> COLLECTED = new ReferenceQueue<>();
    private static final Set<OpenResponse> OPEN = ConcurrentHashMap.newKeySet();

    private final HttpUrl url;
    private final @Nullable CertificateGuard guard;

    private OpenResponse(Call call, @Nullable CertificateGuard guard) {
        super(call, COLLECTED);
        url = call.request().url();
        this.guard = guard;
    }

    static OpenResponse watch(Call call, @Nullable CertificateGuard guard) {
        OpenResponse response = new OpenResponse(call, guard);
        OPEN.add(response);
        return response;
    }

    /** Warns of each leak that has come to light. The engine closes their connections, except under a guard. */
    static void reportLeaks() {
        for (Reference<?> next = COLLECTED.poll(); next != null; next = COLLECTED.poll()) {
            if (OPEN.remove(next)) {
                ((OpenResponse) next).reportLeak();
            }
        }
    }

    void forget() {
        OPEN.remove(this);
    }

    private void reportLeak() {
        Logger.getLogger(BerthCallFactory.class.getName())
                .warning("A response from " + url.redact() + " was leaked. Close the body of every response.");
        if (guard != null) {
            guard.close();
        }
    }
}
