package dev.berth.micrometer.internal

import dev.berth.message.Url
import io.micrometer.observation.Observation
import io.micrometer.observation.transport.SenderContext
import java.lang.reflect.Method

private val ORIGIN = Regex("^[^/]*//[^/]*")
private val VARIABLE = Regex("\\{[^/]*}")

/** By name, since Spring is no dependency. Its `uri` key will not do, as `WebClient` fills that in only at the end. */
private val templateGetters = object : ClassValue<Method?>() {
    override fun computeValue(type: Class<*>) = type.methods.find { it.name == "getUriTemplate" }
}

/**
 * The path of the template that a Spring client expanded to [url], if this is its observation. Another call may be made
 * under it, such as an interceptor's for a token, so the template must fit.
 */
internal fun Observation.springTemplateOf(url: Url): String? {
    val sender = context as? SenderContext<*> ?: return null
    val template = templateGetters.get(sender.javaClass)?.invoke(sender) as? String ?: return null
    val path = template.substringBefore('?').substringBefore('#').replaceFirst(ORIGIN, "")
    return "/${path.removePrefix("/")}".takeIf { path.split(VARIABLE).all { it in url.path } }
}
