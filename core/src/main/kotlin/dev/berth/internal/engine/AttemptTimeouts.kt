package dev.berth.internal.engine

import dev.berth.internal.http.Fault
import dev.berth.internal.http.timeoutFault
import dev.berth.internal.settings.CallOptions
import dev.berth.internal.time.Clock
import dev.berth.internal.time.NEVER
import dev.berth.internal.time.after
import dev.berth.message.HttpException.Timeout
import kotlin.time.Duration

/** Which timeout applies to an attempt at each moment. Time that its caller's own code takes is never silence. */
internal class AttemptTimeouts(call: Call, var options: CallOptions, private val abort: Runnable) :
    TimedOperation(call) {
    @Volatile
    var lastProgress: Long = 0
        private set

    @Volatile
    var isConnecting: Boolean = false
        set(value) = change(value) { field = value }

    @Volatile
    var isWriting: Boolean = false
        set(value) = change(value) { field = value }

    @Volatile
    var isReading: Boolean = false
        set(value) = change(value) { field = value }

    /** While a request body is still being produced, the server has every reason to be silent. */
    @Volatile
    var isUploading: Boolean = false
        set(value) = change(!value) { field = value }

    /** Once the whole answer is in, a stall ends the upload and not the call. */
    @Volatile
    var isAnswerWhole: Boolean = false

    @Volatile
    var progressAhead: Clock? = null
        set(value) = change(value == null) { field = value }

    /** When `headTimeout` began. Null without one, and while the head is not awaited. */
    @Volatile
    private var headWaitBegan: Clock? = null

    private val headDue: Long? get() = headWaitBegan?.now()?.after(options.headTimeout ?: Duration.INFINITE)

    override val due: Long
        get() {
            val head = headDue
            val limit = when {
                isConnecting -> options.connectTimeout
                isWriting && !isAnswerWhole -> options.writeTimeout
                isReading && !isUploading && head == null -> options.readTimeout
                else -> Duration.INFINITE
            }
            val since = maxOf(lastProgress, progressAhead?.now() ?: 0)
            return minOf(call.deadline, head ?: NEVER, since.after(limit))
        }

    fun noteProgress() {
        lastProgress = call.clock.now()
    }

    /** Starts `headTimeout`, unless it is running. In a [line] for slots, it starts again whenever that moves. */
    fun beginHeadWait(line: Clock? = null) {
        if (options.headTimeout == null || headWaitBegan != null) return
        val began = call.clock.now()
        change(true) { headWaitBegan = Clock { maxOf(began, line?.now() ?: 0) } }
    }

    fun endHeadWait() {
        if (headWaitBegan != null) headWaitBegan = null
    }

    override fun timeoutAt(now: Long): Fault = when {
        now >= call.deadline -> super.timeoutAt(now)

        now >= (headDue ?: NEVER) -> options.headOverdue()

        isConnecting ->
            timeoutFault(Timeout.CONNECT, "No connection was made within connectTimeout, ${options.connectTimeout}")

        progressAhead != null ->
            timeoutFault(Timeout.READ, "The call ahead in the pipeline made no progress; see readTimeout")

        isWriting -> {
            val message = "The server took no more of the request for writeTimeout, ${options.writeTimeout}"
            timeoutFault(Timeout.WRITE, message)
        }

        else -> options.serverSilent()
    }

    override fun onInterrupt() = abort.run()

    private inline fun change(startsWait: Boolean, assign: () -> Unit) {
        if (startsWait) noteProgress()
        assign()
        // The end of a wait brings nothing nearer, unless a read goes on beside it.
        if (startsWait || isReading) scheduler.notice(this)
    }
}
