package model

// Trials returns how many trials bring a model so many samples, if each has the given company.
func Trials(samples, company int) int {
	return max(samples/(1+min(company, samples)), min(samples, fewestTrials))
}
