package model

// fewestTrials is what a trust region needs to shrink a hundredfold, however many samples each brings.
const fewestTrials = 8

// Trials returns how many trials bring a model so many samples, if each has the given company.
func Trials(samples, company int) int {
	return max(samples/(1+min(company, samples)), min(samples, fewestTrials))
}
