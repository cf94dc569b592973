package dev.berth.bridge

import dev.berth.HttpClient
import dev.berth.download.DownloadSettings
import dev.berth.internal.body.CodecBody
import dev.berth.internal.body.CodecParser
import dev.berth.internal.body.WriterBody
import dev.berth.internal.engine.shutdown
import dev.berth.internal.threads.ElasticPool
import dev.berth.internal.threads.InlineInterceptor
import dev.berth.message.BodyParser
import dev.berth.message.BodyWriter
import dev.berth.message.InheritedContext
import dev.berth.message.Request
import dev.berth.message.RequestBody
import dev.berth.message.ResponseHead
import dev.berth.websocket.WebSocketSettings
import java.lang.reflect.Type
import java.time.Duration
import java.util.concurrent.Executor
import kotlin.coroutines.AbstractCoroutineContextElement
import kotlin.coroutines.ContinuationInterceptor
import kotlin.coroutines.CoroutineContext
import kotlin.time.toKotlinDuration

/** Marks the contract between `berth-core` and `berth-java`. An application has no use for it. */
@RequiresOptIn("This is for berth-java, not for applications")
@Retention(AnnotationRetention.BINARY)
public annotation class BridgeApi

/** All that `berth-java` needs beyond the public API. */
@BridgeApi
public object Bridge {
    /** For coroutines that never block. They go on in the engine's threads, with no hand-over. */
    @JvmField
    public val INLINE: ContinuationInterceptor = InlineInterceptor

    /** A pool of [baseSize] threads, and more while those are blocked. The engine wakes it once for many results. */
    @JvmStatic
    public fun newCallbackPool(name: String, baseSize: Int): CallbackPool = CallbackPool(ElasticPool(name, baseSize))

    /** A context that brings [executor] to all user code of a call, its token source included. */
    @JvmStatic
    public fun carrying(executor: Executor): CoroutineContext = CallerExecutor(executor)

    /** What [carrying] has put in [context]. */
    @JvmStatic
    public fun executorIn(context: CoroutineContext): Executor? = context[CallerExecutor]?.executor

    /** A derived client for callers who have no dispatcher on which its interceptors could run. */
    @JvmStatic
    public fun viewOf(client: HttpClient): HttpClient = client.withInterceptorsOnWorkers()

    /** Begins [HttpClient.shutdown], which then also ends the [callbacks]. [onDone] may block. */
    @JvmStatic
    public fun shutdown(client: HttpClient, grace: Duration, callbacks: CallbackPool?, onDone: Runnable): Unit =
        client.state.shutdown(grace.toKotlinDuration(), callbacks?.pool, onDone)

    /** [Request.newBuilder], which Java does not see. */
    @JvmStatic
    public fun builderOf(request: Request): Request.Builder = request.newBuilder()

    /** Closes the streams that were handed to [builder], whose request will never be sent. */
    @JvmStatic
    public fun abandon(builder: Request.Builder): Unit = builder.abandon()

    /** The body that [Request.Builder.writeBody] sets. */
    @JvmStatic
    public fun bodyOf(writer: BodyWriter, contentType: String?, length: Long?, replayable: Boolean): RequestBody =
        WriterBody(writer, contentType, length, replayable)

    /** A body that its call's `jsonCodec` makes of [value]. */
    @JvmStatic
    public fun jsonBodyOf(value: Any?): RequestBody = CodecBody(value)

    /** Reads a [type] with the `jsonCodec` of the call that [head] answers. */
    @JvmStatic
    public fun <T : Any> jsonParserOf(head: ResponseHead, type: Type): BodyParser<T> = CodecParser(head, type)

    /** Whether [request] itself has a listener for progress, without the cost of a builder. */
    @JvmStatic
    public fun hasProgressListener(request: Request): Boolean = request.options.hasProgressListener

    /** Throws [IllegalArgumentException] now if a download with these settings would. */
    @JvmStatic
    public fun checkDownload(request: Request, configure: DownloadSettings.() -> Unit): Unit =
        DownloadSettings().apply(configure).check(request)

    /** Throws [IllegalArgumentException] now if a WebSocket with these settings would. */
    @JvmStatic
    public fun checkWebSocket(request: Request, configure: WebSocketSettings.() -> Unit): Unit =
        WebSocketSettings().apply(configure).check(request)
}

/** Threads for callbacks, which may block. It never rejects a task. */
@BridgeApi
public class CallbackPool internal constructor(internal val pool: ElasticPool) : Executor by pool {
    /** Ends the threads as they fall idle. Later tasks still run. */
    public fun retire(): Unit = pool.retire()
}

private class CallerExecutor(val executor: Executor) :
    AbstractCoroutineContextElement(CallerExecutor),
    InheritedContext {
    companion object : CoroutineContext.Key<CallerExecutor>
}
