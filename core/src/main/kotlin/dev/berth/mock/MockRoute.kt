package dev.berth.mock

import dev.berth.internal.http.Fault
import dev.berth.internal.settings.requireAtLeast
import dev.berth.internal.url.escape
import dev.berth.message.Headers
import dev.berth.message.HttpException
import dev.berth.message.Response
import java.util.function.Function
import kotlin.time.Duration
import kotlin.time.toKotlinDuration

/** The answers to one kind of request. They are given in the order that they were added, and the last one repeats. */
public class MockRoute internal constructor(private val method: String, private val path: String) {
    private val pattern = Regex(path.split(Regex("""\{[^{}/]+\}""")).joinToString("[^/]+", transform = Regex::escape))
    private val answers = ArrayList<MockAnswer>()
    private var given = 0
    private var nextDelay = Duration.ZERO

    init {
        require(path.startsWith('/')) { "A route's path starts with '/', and includes that of any baseUrl" }
    }

    /** Adds a response with an empty body. */
    public fun respond(status: Int): MockRoute = respond(status, "")

    /** Adds a response with [body] in UTF-8. Each of [headers] is a line such as `Location: /next`. */
    public fun respond(status: Int, body: String, vararg headers: String): MockRoute =
        respond(status, body.toByteArray(), *headers)

    /** Adds a response with [body] as it would be on the wire, so in its `Content-Encoding`. */
    public fun respond(status: Int, body: ByteArray, vararg headers: String): MockRoute {
        require(status in 200..999) { "A final status is from 200 to 999, but this is $status" }
        val fields = Headers.Builder()
        for (line in headers) {
            require(':' in line) { "A header is written as \"Name: value\"" }
            fields.add(line.substringBefore(':'), line.substringAfter(':'))
        }
        return answer { Response.Builder(it.request).status(status).headers(fields.build()).body(body).build() }
    }

    /** Adds a failure. The server may have acted, unless [kind] is one that comes before a request is sent. */
    public fun fail(kind: HttpException.Kind): MockRoute = answer { throw Fault(kind, "The mock failed with $kind") }

    /** Adds a response that [answer] makes. It runs on a worker, and what it throws reaches the caller. */
    @Synchronized
    public fun answer(answer: Function<MockRequest, Response>): MockRoute = apply {
        answers += MockAnswer(nextDelay, answer)
        nextDelay = Duration.ZERO
    }

    /** Holds the answer that is added next back for [duration]. The call's `timeout` and `readTimeout` apply. */
    @JvmSynthetic
    @Synchronized
    public fun delay(duration: Duration): MockRoute = apply {
        nextDelay = duration.requireAtLeast(Duration.ZERO, "delay")
    }

    /** As the other [delay], for Java. */
    public fun delay(duration: java.time.Duration): MockRoute = delay(duration.toKotlinDuration())

    override fun toString(): String = "$method $path"

    @JvmSynthetic
    internal fun matches(request: MockRequest): Boolean =
        request.method == method && pattern.matches(if ('?' in path) request.url.target else request.url.path)

    @JvmSynthetic
    @Synchronized
    internal fun nextAnswer(): MockAnswer? = answers.getOrNull(given)?.also { given++ } ?: answers.lastOrNull()
}

internal class MockAnswer(val delay: Duration, val response: Function<MockRequest, Response>)
