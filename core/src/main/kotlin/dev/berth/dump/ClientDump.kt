package dev.berth.dump

import dev.berth.message.Phase
import java.time.Duration

/** What a client and those that share its pool were doing at one moment. Its text has no secrets. */
public class ClientDump internal constructor(
    /** The calls in flight or waiting, oldest first. A hedge is listed beside its call. */
    public val calls: List<CallState>,
    /** Each instance of this client's balanced hosts, and each origin whose circuit is open or that is paused. */
    public val upstreams: List<UpstreamState>,
) {
    override fun toString(): String = (listOf("${calls.size} calls") + calls + upstreams).joinToString("\n")
}

/** One call of a [ClientDump]. */
public class CallState internal constructor(
    public val method: String,
    /** Without user info or query values. */
    public val redactedUrl: String,
    /** Null between attempts, as in a retry's pause or in an interceptor. */
    public val phase: Phase?,
    public val age: Duration,
    /** The address and port that balancing has chosen, if it has. */
    public val instance: String?,
) {
    override fun toString(): String = "$method $redactedUrl: ${phase?.activity ?: "between attempts"}" +
        instance?.let { " at $it" }.orEmpty() + ", ${age.toMillis()} ms old"
}

/** One instance or origin of a [ClientDump]. */
public class UpstreamState internal constructor(
    /** Such as `https://example.org`. */
    public val origin: String,
    /** The address and port, or null if this is about the whole origin. */
    public val instance: String?,
    public val condition: Condition,
    /** For an instance, the requests that wait for its answer. */
    public val pending: Int,
) {
    override fun toString(): String =
        origin + (instance?.let { " at $it: $condition, $pending pending" } ?: ": $condition")

    /** Later versions may add to these. */
    public enum class Condition {
        HEALTHY,

        /** It is slower than the others or fails often, and so gets few calls. */
        AVOIDED,
        EJECTED,
        CIRCUIT_OPEN,

        /** It has answered 429, and its `Retry-After` has not passed. */
        PAUSED,
    }
}
