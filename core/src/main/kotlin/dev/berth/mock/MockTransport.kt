package dev.berth.mock

import dev.berth.internal.http.Fault
import dev.berth.message.HttpException
import java.util.concurrent.ConcurrentLinkedQueue
import java.util.concurrent.CopyOnWriteArrayList
import kotlin.time.Duration

/**
 * Answers a client's requests in place of the network, for tests. It stands below interceptors, retries, redirects,
 * credentials, cookies and decoding, and opens no socket. Any thread may use it.
 *
 * Its delays run on the engine's real clock, as timeouts do, under `runTest` too.
 */
public class MockTransport {
    private val routes = CopyOnWriteArrayList<MockRoute>()
    private val received = ConcurrentLinkedQueue<MockRequest>()

    /** The requests so far, in order, with one for each redirect and retry. */
    public val requests: List<MockRequest> get() = received.toList()

    /**
     * A new route for [method] and the whole encoded [path], in which `{name}` matches any text within a segment.
     * A query counts only if [path] has one. Of several routes that match, the newest answers.
     * With none, the call fails.
     */
    public fun on(method: String, path: String): MockRoute = MockRoute(method, path).also(routes::add)

    @JvmSynthetic
    internal fun answerTo(request: MockRequest): MockAnswer {
        received += request
        return routes.toList().lastOrNull { it.matches(request) }?.nextAnswer() ?: MockAnswer(Duration.ZERO) {
            val known = routes.joinToString().ifEmpty { "none" }
            throw Fault(HttpException.Kind.INVALID_REQUEST, "The mock has no answer to $request. Its routes: $known")
        }
    }
}
