package dev.berth.spring

import dev.berth.HttpClient
import dev.berth.futures.FutureClient
import kotlinx.coroutines.runBlocking
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory
import org.springframework.beans.factory.config.DestructionAwareBeanPostProcessor
import org.springframework.boot.context.properties.bind.Binder
import org.springframework.core.env.Environment
import kotlin.time.Duration
import kotlin.time.Duration.Companion.seconds
import kotlin.time.TimeSource
import kotlin.time.toJavaDuration
import kotlin.time.toKotlinDuration

private const val GRACE_KEY = "spring.lifecycle.timeout-per-shutdown-phase"
private val DEFAULT_GRACE = 30.seconds

/**
 * Gives the calls of all client beans one grace period before Spring closes those. That is later than any lifecycle
 * phase, so the beans that use a client can call until they are destroyed. Java cannot reach [HttpClient.shutdown].
 */
internal class GracefulShutdown(private val beans: ConfigurableListableBeanFactory, environment: Environment) :
    DestructionAwareBeanPostProcessor {
    private val deadline by lazy {
        val grace: java.time.Duration? = Binder.get(environment).bind(GRACE_KEY, java.time.Duration::class.java)
            .orElse(null)
        TimeSource.Monotonic.markNow() + (grace?.toKotlinDuration() ?: DEFAULT_GRACE)
    }

    private val graceLeft get() = (-deadline.elapsedNow()).coerceAtLeast(Duration.ZERO)

    override fun requiresDestruction(bean: Any): Boolean = bean is FutureClient || bean is HttpClient

    override fun postProcessBeforeDestruction(bean: Any, name: String) {
        // An empty destroy method says that the client is not Spring's to close.
        if (beans.containsBeanDefinition(name) && beans.getBeanDefinition(name).destroyMethodName == "") return
        when (bean) {
            is FutureClient -> bean.shutdown(graceLeft.toJavaDuration()).join()
            is HttpClient -> runBlocking { bean.shutdown(graceLeft) }
        }
    }
}
