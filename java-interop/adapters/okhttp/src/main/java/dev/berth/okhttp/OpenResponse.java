package dev.berth.okhttp;

import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.logging.Logger;
import okhttp3.Call;
import okhttp3.HttpUrl;

/** A response that its holder has yet to close. If its call is collected first, it was leaked. */
final class OpenResponse extends PhantomReference<Call> {
    private static final ReferenceQueue<Call> COLLECTED = new ReferenceQueue<>();
    private static final Set<OpenResponse> OPEN = ConcurrentHashMap.newKeySet();

    private final HttpUrl url;

    private OpenResponse(Call call) {
        super(call, COLLECTED);
        url = call.request().url();
    }

    static OpenResponse watch(Call call) {
        OpenResponse response = new OpenResponse(call);
        OPEN.add(response);
        return response;
    }

    /** Warns of each leak that has come to light. The engine closes their connections by itself. */
    static void reportLeaks() {
        for (Reference<?> next = COLLECTED.poll(); next != null; next = COLLECTED.poll()) {
            if (OPEN.remove(next)) {
                Logger.getLogger(BerthCallFactory.class.getName()).warning("A response from "
                        + ((OpenResponse) next).url.redact() + " was leaked. Close the body of every response.");
            }
        }
    }

    void forget() {
        OPEN.remove(this);
    }
}
