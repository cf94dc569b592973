/** Spring's HTTP clients on Berth. Under Spring Boot, {@link dev.berth.spring.BerthAutoConfiguration} sets them up. */
@NullMarked
package dev.berth.spring;

import org.jspecify.annotations.NullMarked;
