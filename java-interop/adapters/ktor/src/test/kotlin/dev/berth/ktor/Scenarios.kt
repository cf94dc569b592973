package dev.berth.ktor

import dev.berth.PoolSettings
import dev.berth.testing.PATIENCE_MILLIS
import dev.berth.testing.awaitThat
import dev.berth.testing.withClient
import io.kotest.assertions.throwables.shouldThrowAny
import io.kotest.core.spec.style.FunSpec
import io.ktor.client.HttpClient
import io.ktor.client.HttpClientConfig
import io.ktor.client.engine.cio.CIO
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeout

typealias Plugins = HttpClientConfig<*>.() -> Unit

/** The jar of Ktor's client that the tests run on. */
val ktorJar: String = HttpClient::class.java.protectionDomain.codeSource.location.path

/** Runs [test] on Ktor's CIO engine, which is the oracle, and on Berth. CIO 3.0.0 does not pass all of them. */
fun FunSpec.scenario(
    name: String,
    plugins: Plugins = {},
    oldestCioFails: Boolean = false,
    test: suspend CoroutineScope.(HttpClient) -> Unit,
) {
    if (!oldestCioFails || "3.0.0" !in ktorJar) {
        test("CIO: $name") {
            withContext(Dispatchers.Default) {
                withTimeout(PATIENCE_MILLIS) { HttpClient(CIO, plugins).use { test(it) } }
            }
        }
    }
    test("Berth: $name") { onBerth(plugins = plugins, test = test) }
}

/** Runs [test] on Berth, and fails if that leaves a slot or a thread behind. */
suspend fun onBerth(
    settings: PoolSettings.() -> Unit = {},
    plugins: Plugins = {},
    test: suspend CoroutineScope.(HttpClient) -> Unit,
): Unit = withClient(settings) { berth ->
    val ktor = HttpClient(Berth) {
        engine { client = berth }
        plugins()
    }
    ktor.use {
        withTimeout(PATIENCE_MILLIS) { test(ktor) }
        awaitThat("every slot is free") { berth.snapshot().values.all { it.active + it.waiting == 0 } }
    }
}

/** Ktor's channels wrap a failure, and differently from version to version. */
inline fun <reified T : Throwable> shouldFailBy(call: () -> Unit): T = shouldThrowAny(call).causeOfType<T>()

inline fun <reified T : Throwable> Throwable.causeOfType(): T =
    generateSequence(this) { it.cause }.filterIsInstance<T>().firstOrNull()
        ?: throw AssertionError("No ${T::class.simpleName} among the causes", this)
