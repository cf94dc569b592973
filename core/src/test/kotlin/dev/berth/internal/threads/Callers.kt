package dev.berth.internal.threads

import dev.berth.HttpClient
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineDispatcher
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.MainCoroutineDispatcher
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.test.StandardTestDispatcher
import kotlinx.coroutines.test.UnconfinedTestDispatcher
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.withContext
import java.util.concurrent.Executor
import java.util.concurrent.Executors
import kotlin.coroutines.Continuation
import kotlin.coroutines.CoroutineContext
import kotlin.coroutines.EmptyCoroutineContext
import kotlin.coroutines.startCoroutine

internal typealias Scenario = suspend CoroutineScope.() -> Unit

/** Each kind of caller that an application may be, as a way to run a scenario to its end. */
@OptIn(ExperimentalCoroutinesApi::class)
internal val CALLERS: Map<String, suspend (HttpClient, Scenario) -> Unit> = mapOf(
    "one thread" to { _, scenario -> oneThread().use { withContext(it, scenario) } },
    "a main dispatcher" to { _, scenario -> oneThread().use { withContext(MainDispatcher(it), scenario) } },
    "Unconfined" to { _, scenario -> withContext(Dispatchers.Unconfined, scenario) },
    "a direct executor" to { _, scenario -> withContext(Executor(Runnable::run).asCoroutineDispatcher(), scenario) },
    "no dispatcher" to { _, scenario -> withoutDispatcher(scenario) },
    "the engine's dispatcher" to { client, scenario -> withContext(client.engineDispatcher, scenario) },
    "virtual time" to { _, scenario -> inVirtualTime(StandardTestDispatcher(), scenario) },
    "unconfined virtual time" to { _, scenario -> inVirtualTime(UnconfinedTestDispatcher(), scenario) },
)

internal fun oneThread(name: String = "caller") =
    Executors.newSingleThreadExecutor { Thread(it, name) }.asCoroutineDispatcher()

/** As Android's, whose thread may not touch a socket even without blocking. */
internal class MainDispatcher(private val thread: CoroutineDispatcher) : MainCoroutineDispatcher() {
    override val immediate: MainCoroutineDispatcher get() = this

    override fun dispatch(context: CoroutineContext, block: Runnable) = thread.dispatch(context, block)
}

private suspend fun withoutDispatcher(scenario: Scenario) {
    val outcome = CompletableDeferred<Result<Unit>>()
    suspend { coroutineScope(scenario) }.startCoroutine(Continuation(EmptyCoroutineContext) { outcome.complete(it) })
    outcome.await().getOrThrow()
}

private suspend fun inVirtualTime(dispatcher: CoroutineDispatcher, scenario: Scenario) =
    withContext(Dispatchers.IO) { runTest(dispatcher) { scenario() } }
